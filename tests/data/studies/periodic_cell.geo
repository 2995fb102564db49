// A cell of 30 x 60, or of 30 x 60 x 30, with the same simplices on its opposite sides.
DefineConstant[solid = 0];
SetFactory("OpenCASCADE");
Mesh.MeshSizeMax = 8;
If (solid)
  Box(1) = {0, 0, 0, 30, 60, 30};
  Periodic Surface{2} = {1} Translate{30, 0, 0};
  Periodic Surface{4} = {3} Translate{0, 60, 0};
  Periodic Surface{6} = {5} Translate{0, 0, 30};
Else
  Rectangle(1) = {0, 0, 0, 30, 60};
  Periodic Curve{2} = {4} Translate{30, 0, 0};
  Periodic Curve{3} = {1} Translate{0, 60, 0};
EndIf
