// A quarter of a ring, as a grid that every Gmsh makes alike.
Point(1) = {0, 0, 0}; Point(2) = {0.5, 0, 0}; Point(3) = {1.5, 0, 0};
Point(4) = {0, 1.5, 0}; Point(5) = {0, 0.5, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
Transfinite Curve{1:4} = 4;
Transfinite Surface{1};
Physical Curve("bottom") = {1};
Physical Curve("left") = {3};
Physical Surface("ring") = {1};
