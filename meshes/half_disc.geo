// Half of a disc of radius 50, with a point at its crown and two on its flat side, 43 apart.
Point(1) = {0, 0, 0};
Point(2) = {21.5, 0, 0}; Point(3) = {50, 0, 0}; Point(4) = {0, 50, 0};
Point(5) = {-50, 0, 0}; Point(6) = {-21.5, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Circle(3) = {3, 1, 4};
Circle(4) = {4, 1, 5}; Line(5) = {5, 6}; Line(6) = {6, 1};
Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
Physical Surface("half") = {1};
Physical Point("left") = {6};
Physical Point("right") = {2};
Physical Point("crown") = {4};
Mesh.MeshSizeMax = 5;
