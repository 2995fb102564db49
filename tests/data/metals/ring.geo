// A quarter of a ring with the radii a and 2 a. With a depth it is a tube, in two layers of cells.
DefineConstant[a = 100, cells = 12, simplices = 0, depth = 0];
Point(1) = {0, 0, 0}; Point(2) = {a, 0, 0}; Point(3) = {2 * a, 0, 0};
Point(4) = {0, 2 * a, 0}; Point(5) = {0, a, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Mesh.MeshSizeMax = a / cells;
If (!simplices)
  Transfinite Curve{1, 3} = cells + 1; Transfinite Curve{2, 4} = 2 * cells + 1;
  Transfinite Surface{1}; Recombine Surface{1};
EndIf
If (depth == 0)
  Physical Surface("ring") = {1};
  Physical Curve("bottom") = {1}; Physical Curve("outer") = {2};
  Physical Curve("left") = {3}; Physical Curve("inner") = {4};
Else
  If (simplices)
    side() = Extrude{0, 0, depth}{Surface{1};};
  Else
    side() = Extrude{0, 0, depth}{Surface{1}; Layers{2}; Recombine;};
  EndIf
  Physical Volume("ring") = {side(1)};
  Physical Surface("ends") = {1, side(0)};
  Physical Surface("bottom") = {side(2)}; Physical Surface("outer") = {side(3)};
  Physical Surface("left") = {side(4)}; Physical Surface("inner") = {side(5)};
EndIf
