// A strip of 10 x 40 with a notch in its right edge: a slit, a saw cut of some width, or a V of some
// opening in degrees. With a thickness it is a solid, whose notch needs an opening.
// All sizes are multiplied by `scale`.
DefineConstant[depth = 3, width = 0, opening = 0, thickness = 0, quads = 0, scale = 1];
tip = 10 - depth; mouth = width / 2 + depth * Tan(opening * Pi / 360);
xy[] = {0, -20,  10, -20,  10, -mouth,  tip, -width / 2,  tip, width / 2,  10, mouth,  10, 20,  0, 20,  0, 0};
For i In {1:9}
  If (i != 5 || width > 0)
    Point(i) = {scale * xy[2 * i - 2], scale * xy[2 * i - 1], 0, 2 * scale};
  EndIf
EndFor
upper = width > 0 ? 5 : 4;
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 9}; Line(5) = {9, 1};
Line(6) = {upper, 6}; Line(7) = {6, 7}; Line(8) = {7, 8}; Line(9) = {8, 9};
Curve Loop(1) = {1:5};
If (width > 0)
  Line(10) = {4, 5};
  Curve Loop(2) = {10, 6:9, -4};
Else
  Curve Loop(2) = {6:9, -4};
EndIf
Plane Surface(1) = {1}; Plane Surface(2) = {2};
If (quads)
  Mesh.RecombinationAlgorithm = 3;
  Recombine Surface{1, 2};
EndIf
If (thickness > 0 && quads)
  Extrude {0, 0, thickness * scale} { Surface{1, 2}; Layers{Ceil(thickness / 2)}; Recombine; }
ElseIf (thickness > 0)
  Extrude {0, 0, thickness * scale} { Surface{1, 2}; Layers{Ceil(thickness / 2)}; }
EndIf
