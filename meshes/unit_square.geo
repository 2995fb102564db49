// The unit square in triangles or quadrilaterals of one size.
DefineConstant[ size = 0.003125, quadrilaterals = 0 ];
Point(1) = {0, 0, 0, size}; Point(2) = {1, 0, 0, size};
Point(3) = {1, 1, 0, size}; Point(4) = {0, 1, 0, size};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
If (quadrilaterals)
  Recombine Surface{1};
EndIf
Physical Curve("bottom") = {1};
Physical Curve("top") = {3};
Physical Curve("right") = {2};
Physical Curve("left") = {4};
Physical Surface("specimen") = {1};
