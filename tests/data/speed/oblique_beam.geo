// A beam with a notch that is turned by 30 degrees, on two supports and under a pad.
SetFactory("OpenCASCADE");
Box(1) = {-100, 0, -20, 200, 50, 40};
Box(2) = {-2, -1, -40, 4, 18, 80};
Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 6} { Volume{2}; }
BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};
Rectangle(101) = {-10, -20, 0, 20, 40};
Rotate {{1, 0, 0}, {0, 0, 0}, Pi / 2} { Surface{101}; }
Translate {0, 50, 0} { Surface{101}; }
BooleanFragments{Volume{3}; Delete;}{Surface{101}; Delete;}
Physical Volume("beam") = Volume{:};
Physical Surface("left") = Surface In BoundingBox{-101, -1, -21, -99, 51, 21};
Physical Surface("right") = Surface In BoundingBox{99, -1, -21, 101, 51, 21};
Physical Surface("pad") = Surface In BoundingBox{-11, 49, -21, 11, 51, 21};
Mesh.MeshSizeMax = 10;
