// The upper half of a round tensile bar, for Plane = axisymmetric. Its middle is thinner by the share
// `taper`, so that it necks there. Or it has a round groove of the radius `notch`.
DefineConstant[radius = 3.175, length = 15.875, taper = 0.004, notch = 0, size = 0.4, triangles = 0];
Point(1) = {0, 0, 0, size}; Point(2) = {(1 - taper) * radius - notch, 0, 0, size};
Point(3) = {radius, length, 0, 2 * size}; Point(4) = {0, length, 0, 2 * size};
Line(1) = {1, 2}; Line(3) = {3, 4}; Line(4) = {4, 1};
If (notch > 0)
  Point(5) = {(1 - taper) * radius, 0, 0}; Point(6) = {(1 - taper) * radius, notch, 0, size};
  Circle(5) = {2, 5, 6}; Line(2) = {6, 3};
  Curve Loop(1) = {1, 5, 2, 3, 4};
Else
  Line(2) = {2, 3};
  Curve Loop(1) = {1:4};
EndIf
Plane Surface(1) = {1};
If (!triangles && notch == 0)
  // The cells of the neck start flat, since they stretch most.
  Transfinite Curve{1, 3} = Round(radius / size) + 1;
  Transfinite Curve{2, -4} = Round(0.8 * length / size) + 1 Using Progression 3^(size / (0.8 * length));
  Transfinite Surface{1};
EndIf
If (!triangles)
  Mesh.RecombinationAlgorithm = 3;
  Recombine Surface{1};
EndIf
Physical Surface("bar") = {1};
Physical Curve("middle") = {1};
Physical Curve("end") = {3};
