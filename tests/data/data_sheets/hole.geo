// A quarter of a plate of 40 x 60 with a hole.
DefineConstant[radius = 1];
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 20, 30};
Disk(2) = {0, 0, 0, radius};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Curve("left") = Curve In BoundingBox{-0.1, -1, -1, 0.1, 31, 1};
Physical Curve("bottom") = Curve In BoundingBox{-1, -0.1, -1, 21, 0.1, 1};
Physical Curve("top") = Curve In BoundingBox{-1, 29, -1, 21, 31, 1};
Physical Surface("plate") = {3};
Mesh.MeshSizeMax = 4;
Mesh.MeshSizeFromCurvature = 16;
