// Two strips of 80 by 2, on either side of y = 0. They share the group "glue" from
// x = start on. Before that they part as a slit.
DefineConstant[size = 1, quads = 0, start = 30];
Point(1) = {0, -2, 0, size}; Point(2) = {80, -2, 0, size}; Point(3) = {80, 0, 0, size};
Point(4) = {80, 2, 0, size}; Point(5) = {0, 2, 0, size};
Point(6) = {0, 0, 0, size}; Point(7) = {start, 0, 0, size}; Point(8) = {0, 0, 0, size};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6};
Line(6) = {6, 7}; Line(7) = {7, 3}; Line(8) = {8, 7}; Line(9) = {8, 1};
Curve Loop(1) = {3, 4, 5, 6, 7}; Plane Surface(1) = {1};
Curve Loop(2) = {1, 2, -7, -8, 9}; Plane Surface(2) = {2};
If (quads)
  Recombine Surface{1, 2};
EndIf
Physical Curve("glue") = {7};
Physical Curve("upper end") = {5};
Physical Curve("lower end") = {9};
Physical Surface("strips") = {1, 2};
