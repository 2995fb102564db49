// The block of block.geo in two pieces, which touch on a joint. They need not match.
DefineConstant[size = 10, finer = 1, quads = 0, thickness = 0, degrees = 60];
SetFactory("OpenCASCADE");
rise = 25 * Tan(degrees * Pi / 180);
For k In {0:1}
  side = 2 * k - 1;
  h = size / (k ? finer : 1);
  Point(4 * k + 1) = {-25, -rise, 0, h}; Point(4 * k + 2) = {25, rise, 0, h};
  Point(4 * k + 3) = {25, 75 * side, 0, h}; Point(4 * k + 4) = {-25, 75 * side, 0, h};
  For i In {1:4}
    Line(4 * k + i) = {4 * k + i, 4 * k + i % 4 + 1};
  EndFor
  Curve Loop(k + 1) = {4 * k + 1 : 4 * k + 4}; Plane Surface(k + 1) = {k + 1};
EndFor
If (quads)
  Recombine Surface{1, 2};
EndIf
If (thickness > 0 && quads)
  Extrude {0, 0, thickness} { Surface{1, 2}; Layers{2}; Recombine; }
ElseIf (thickness > 0)
  Extrude {0, 0, thickness} { Surface{1, 2}; }
EndIf
