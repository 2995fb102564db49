// A block of 50 by 150, in triangles or quadrilaterals, or a slab of it in tetrahedra.
DefineConstant[size = 10, quads = 0, thickness = 0];
Point(1) = {-25, -75, 0, size}; Point(2) = {25, -75, 0, size};
Point(3) = {25, 75, 0, size}; Point(4) = {-25, 75, 0, size};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
If (quads)
  Recombine Surface{1};
EndIf
If (thickness > 0)
  Extrude {0, 0, thickness} { Surface{1}; }
EndIf
