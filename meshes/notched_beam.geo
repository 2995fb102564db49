// A beam, 3.5 times as long as it is deep, with a notch of width 2 up to half of its depth.
SetFactory("OpenCASCADE");
DefineConstant[depth = 50];
Rectangle(1) = {-1.75 * depth, 0, 0, 3.5 * depth, depth};
Rectangle(2) = {-1, 0, 0, 2, depth / 2};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Mesh.MeshSizeMax = depth / 10;
Recombine Surface{3};
