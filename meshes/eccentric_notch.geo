// A beam of 250 x 80 with a notch, 20 deep and 2 wide, 50 from its middle.
SetFactory("OpenCASCADE");
Rectangle(1) = {-125, 0, 0, 250, 80};
Rectangle(2) = {-51, 0, 0, 2, 20};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Mesh.MeshSizeMax = 10;
