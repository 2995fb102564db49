// The bar of bar.prm as a solid of two halves.
SetFactory("OpenCASCADE");
Box(1) = {0, -2, 0, 1, 2, 1};
Box(2) = {0, 0, 0, 1, 2, 1};
BooleanFragments{ Volume{1, 2}; Delete; }{}
Physical Volume("lower") = {1};
Physical Volume("upper") = {2};
Physical Surface("bottom") = Surface In BoundingBox{-1, -2.1, -1, 2, -1.9, 2};
Physical Surface("top") = Surface In BoundingBox{-1, 1.9, -1, 2, 2.1, 2};
Physical Surface("left") = Surface In BoundingBox{-0.1, -3, -1, 0.1, 3, 2};
Physical Surface("back") = Surface In BoundingBox{-1, -3, -0.1, 2, 3, 0.1};
Mesh.MeshSizeMax = 0.6;
