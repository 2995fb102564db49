// The upper half of Kalthoff and Winkler's plate, in triangles that are fine in a fan from the tip
// of its notch, between 60 and 78 degrees.
DefineConstant[ fine = 0.195, coarse = 1.5, mouth = 1 ];
corners[] = {0, 0,  100, 0,  100, 100,  0, 100,  0, 25 + mouth,  50, 25,  0, 25};
For i In {1:7}
  Point(i) = {corners[2 * i - 2], corners[2 * i - 1], 0};
EndFor
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Physical Curve("bottom") = {1};
Physical Curve("edge") = {7};
Physical Surface("plate") = {1};
// The distances beyond the fan's two sides, and below its tip.
beyond = "Max(0.866 * (x - 50) - 0.5 * (y - 25), Max(0.208 * (y - 25) - 0.978 * (x - 50), 25 - y))";
Field[1] = MathEval;
Field[1].F = Sprintf(StrCat("Min(%g, %g + 0.2 * Max(0, ", beyond, " - 0.6))"), coarse, fine);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
