// A beam of 3.5 depths, with a saw cut up to its middle.
DefineConstant[depth = 50];
SetFactory("OpenCASCADE");
Rectangle(1) = {-1.75 * depth, 0, 0, 3.5 * depth, depth};
Rectangle(2) = {-1, 0, 0, 2, depth / 2};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Mesh.MeshSizeMax = depth / 10;
Recombine Surface{3};
