// A quarter of a plate of 2 x 2, with a hole or an inclusion of radius 0.25 at its centre.
// With a thickness it is a slab.
DefineConstant[ size = 0.2, inclusion = 0, squares = 0, thickness = 0 ];
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Disk(2) = {0, 0, 0, 0.25};
BooleanIntersection(3) = {Surface{1};}{Surface{2}; Delete;};
BooleanDifference(4) = {Surface{1}; Delete;}{Surface{3};};
If (inclusion)
  BooleanFragments{Surface{3, 4}; Delete;}{}
  Physical Surface("inclusion") = {3};
Else
  Recursive Delete{Surface{3};}
EndIf
If (thickness > 0)
  Extrude{0, 0, thickness}{Surface{4};}
  Physical Volume("plate") = {1};
Else
  Physical Surface("plate") = {4};
EndIf
Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
If (squares)
  Mesh.RecombineAll = 1;
  Mesh.RecombinationAlgorithm = 3;
EndIf
