// A square of resin with five fibres, in millimetres.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 0.05, 0.05};
x[] = {0.011, 0.026, 0.040, 0.017, 0.035};
y[] = {0.022, 0.027, 0.020, 0.039, 0.008};
For i In {0:4}
  Disk(2 + i) = {x[i], y[i], 0, 0.005};
EndFor
BooleanFragments{ Surface{1}; Delete; }{ Surface{2:6}; Delete; }
Physical Surface("fibre") = {2:6};
Physical Surface("resin") = {7};
Mesh.MeshSizeMax = 0.002;
