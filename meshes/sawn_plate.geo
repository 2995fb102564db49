// A plate with a square-ended saw cut from its left edge, as a grid of rectangles.
DefineConstant[ width = 100, height = 40, length = 50, gap = 0.5, size = 0.5 ];
xs[] = {0, length, width};
ys[] = {0, (height - gap) / 2, (height + gap) / 2, height};
For k In {0:11}
  Point(k + 1) = {xs[k % 3], ys[Floor(k / 3)], 0};
EndFor
// Lines 1 to 8 run along x, and those from 11 on along y, except over the cut's mouth.
For row In {0:3}
  For i In {0:1}
    Line(2 * row + i + 1) = {3 * row + i + 1, 3 * row + i + 2};
    Transfinite Curve{2 * row + i + 1} = Round((xs[i + 1] - xs[i]) / size) + 1;
  EndFor
EndFor
For row In {0:2}
  For i In {row % 2:2}
    Line(3 * row + i + 11) = {3 * row + i + 1, 3 * row + i + 4};
    Transfinite Curve{3 * row + i + 11} = Ceil((ys[row + 1] - ys[row]) / size) + 1;
  EndFor
  For i In {row % 2:1}
    k = 2 * row + i + 1;
    Curve Loop(k) = {k, 3 * row + i + 12, -(k + 2), -(3 * row + i + 11)};
    Plane Surface(k) = {k};
  EndFor
EndFor
Transfinite Surface{:};
Recombine Surface{:};
Physical Curve("bottom") = {1, 2};
Physical Curve("top") = {7, 8};
Physical Surface("plate") = Surface{:};
