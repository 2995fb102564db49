// A panel of 200 x 200 with two notches, 25 deep and 5 wide, at half of its height.
SetFactory("OpenCASCADE");
Rectangle(1) = {-100, -100, 0, 200, 200};
Rectangle(2) = {-100, -2.5, 0, 25, 5};
Rectangle(3) = {75, -2.5, 0, 25, 5};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{2, 3}; Delete;};
Mesh.MeshSizeMax = 15;
