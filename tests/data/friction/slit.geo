// A square plate with a slit through its centre, which rises at an angle from the x axis.
DefineConstant[half = 1000, plate = 20000, degrees = 70, quads = 0];
Point(1) = {-plate, -plate, 0, plate / 5}; Point(2) = {plate, -plate, 0, plate / 5};
Point(3) = {plate, plate, 0, plate / 5}; Point(4) = {-plate, plate, 0, plate / 5};
x = half * Cos(degrees * Pi / 180); y = half * Sin(degrees * Pi / 180);
Point(5) = {-x, -y, 0, half / 8}; Point(6) = {x, y, 0, half / 8};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {5, 6};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Curve{5} In Surface{1};
If (quads)
  Recombine Surface{1};
EndIf
Physical Curve("bottom") = {1}; Physical Curve("top") = {3};
Physical Curve("slit", 9) = {5}; Physical Surface("plate") = {1};
Mesh 2;
Plugin(Crack).Dimension = 1;
Plugin(Crack).PhysicalGroup = 9;
Plugin(Crack).Run;
