// A tube along z, in hexahedra.
DefineConstant[ inner = 2.85, outer = 3, length = 5, size = 0.15 ];
Point(1) = {0, 0, 0};
For k In {0:3}
  Point(10 + k) = {inner * Cos(k * Pi / 2), inner * Sin(k * Pi / 2), 0};
  Point(20 + k) = {outer * Cos(k * Pi / 2), outer * Sin(k * Pi / 2), 0};
  Line(30 + k) = {10 + k, 20 + k};
EndFor
For k In {0:3}
  Circle(10 + k) = {10 + k, 1, 10 + (k + 1) % 4};
  Circle(20 + k) = {20 + k, 1, 20 + (k + 1) % 4};
  Curve Loop(k + 1) = {30 + k, 20 + k, -(30 + (k + 1) % 4), -(10 + k)};
  Plane Surface(k + 1) = {k + 1};
EndFor
Transfinite Curve{10:13, 20:23} = Round(Pi / 2 * outer / size) + 1;
Transfinite Curve{30:33} = Max(1, Round((outer - inner) / size)) + 1;
Transfinite Surface{1:4};
Recombine Surface{1:4};
Extrude {0, 0, length} { Surface{1:4}; Layers{Round(length / size)}; Recombine; }
Physical Volume("tube") = Volume{:};
