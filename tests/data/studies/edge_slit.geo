// A plate with a slit from the middle of its left edge.
DefineConstant[width = 7, height = 16, crack = 3.5, triangles = 1];
Point(1) = {0, -height / 2, 0}; Point(2) = {width, -height / 2, 0};
Point(3) = {width, height / 2, 0}; Point(4) = {0, height / 2, 0};
Geometry.AutoCoherence = 0;
Point(5) = {0, 0, 0}; Point(6) = {crack, 0, 0}; Point(7) = {0, 0, 0}; Point(8) = {width, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 8}; Line(3) = {8, 6}; Line(4) = {6, 7}; Line(5) = {7, 1};
Line(6) = {8, 3}; Line(7) = {3, 4}; Line(8) = {4, 5}; Line(9) = {5, 6};
Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
Curve Loop(2) = {6:9, -3}; Plane Surface(2) = {2};
Mesh.MeshSizeMax = width / 10;
If (!triangles)
  Recombine Surface{1, 2};
EndIf
Physical Surface("plate") = {1, 2};
Physical Curve("bottom") = {1};
Physical Curve("top") = {7};
