// The notched unit square in triangles of one size.
DefineConstant[ size = 0.1, mouth = 1e-6 ];
corners[] = {0, 0,  1, 0,  1, 1,  0, 1,  0, 0.5 + mouth,  0.5, 0.5,  0, 0.5 - mouth};
For i In {1:7}
  Point(i) = {corners[2 * i - 2], corners[2 * i - 1], 0, size};
EndFor
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Physical Curve("bottom") = {1};
Physical Curve("top") = {3};
Physical Surface("specimen") = {1};
