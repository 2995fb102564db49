// A plate with a slit from its left edge, as a grid of rectangles or in triangles.
DefineConstant[ width = 100, height = 40, length = 50, level = 20, size = 1, triangles = 0 ];
Geometry.AutoCoherence = 0;  // the slit's two sides coincide, and must stay apart
xs[] = {0, length, width};
ys[] = {0, level, height};
For k In {0:8}
  Point(k + 1) = {xs[k % 3], ys[Floor(k / 3)], 0, size};
EndFor
Point(10) = {0, level, 0, size};
ends[] = {1,2, 2,3, 4,5, 5,6, 7,8, 8,9, 1,4, 2,5, 3,6, 10,7, 5,8, 6,9, 10,5};
For k In {0:12}
  Line(k + 1) = {ends[2 * k], ends[2 * k + 1]};
EndFor
Curve Loop(1) = {1, 8, -3, -7};    Plane Surface(1) = {1};
Curve Loop(2) = {2, 9, -4, -8};    Plane Surface(2) = {2};
Curve Loop(3) = {13, 11, -5, -10}; Plane Surface(3) = {3};
Curve Loop(4) = {4, 12, -6, -11};  Plane Surface(4) = {4};
If (!triangles)
  Transfinite Curve{1, 3, 5, 13} = Round(length / size) + 1;
  Transfinite Curve{2, 4, 6} = Round((width - length) / size) + 1;
  Transfinite Curve{7:9} = Round(level / size) + 1;
  Transfinite Curve{10:12} = Round((height - level) / size) + 1;
  Transfinite Surface{1:4};
  Recombine Surface{1:4};
EndIf
Physical Curve("bottom") = {1, 2};
Physical Curve("top") = {5, 6};
Physical Curve("edge") = {7};  // the left one, below the slit
Physical Surface("plate") = Surface{:};
