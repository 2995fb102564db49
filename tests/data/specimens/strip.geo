// A strip of 4 x 1, or 4 x 1 x 1, in cells of one kind whose longest sides are about h.
//   0 Gmsh's triangles     1 right triangles, 3:1    2 right triangles, 1:3   3 alternating diagonals
//   4 parallelograms       5 triangles and quadrilaterals                     6 Gmsh's quadrilaterals
//   7 Gmsh's tetrahedra    8 hexahedra on Gmsh's quadrilaterals
DefineConstant[ kind = 0, h = 0.125 ];
lean = (kind == 4) ? 4 * Tan(Pi / 6) : 0;
Point(1) = {0, 0, 0, h}; Point(2) = {4, lean, 0, h}; Point(3) = {4, 1 + lean, 0, h}; Point(4) = {0, 1, 0, h};
For i In {1:4}
  Line(i) = {i, i % 4 + 1};
EndFor
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};
If (kind >= 1 && kind <= 4)
  Transfinite Curve{1, 3} = Round(4 / h) * ((kind == 1) ? 3 : 1) + 1;
  Transfinite Curve{2, 4} = Round(1 / h) * ((kind == 2) ? 3 : 1) + 1;
  If (kind == 3)
    Transfinite Surface{1} Alternate;
  Else
    Transfinite Surface{1};
  EndIf
EndIf
If (kind == 4 || kind == 5 || kind == 6 || kind == 8)
  Recombine Surface{1};
  Mesh.RecombinationAlgorithm = (kind == 5) ? 0 : 1;
EndIf
If (kind == 7)
  Extrude{0, 0, 1}{Surface{1};}
ElseIf (kind == 8)
  Extrude{0, 0, 1}{Surface{1}; Layers{Round(1 / h)}; Recombine;}
EndIf
