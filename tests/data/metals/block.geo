// A block with the sides of a Box, on any shape of cell.
DefineConstant[width = 1, height = 1, depth = 0, size = 0.5, simplices = 1];
Point(1) = {0, 0, 0}; Point(2) = {width, 0, 0}; Point(3) = {width, height, 0};
Point(4) = {0, height, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Mesh.MeshSizeMax = size; Mesh.MeshSizeMin = size;
If (!simplices)
  Transfinite Curve{1, 3} = Round(width / size) + 1;
  Transfinite Curve{2, 4} = Round(height / size) + 1;
  Transfinite Surface{1}; Recombine Surface{1};
EndIf
If (depth == 0)
  Physical Surface("block") = {1};
  Physical Curve("bottom") = {1}; Physical Curve("right") = {2};
  Physical Curve("top") = {3}; Physical Curve("left") = {4};
Else
  If (simplices)
    side() = Extrude{0, 0, depth}{Surface{1};};
  Else
    side() = Extrude{0, 0, depth}{Surface{1}; Layers{Ceil(depth / size)}; Recombine;};
  EndIf
  Physical Volume("block") = {side(1)};
  Physical Surface("back") = {1}; Physical Surface("front") = {side(0)};
  Physical Surface("bottom") = {side(2)}; Physical Surface("right") = {side(3)};
  Physical Surface("top") = {side(4)}; Physical Surface("left") = {side(5)};
EndIf
