// A strip with a slit of length a from the middle of its left edge, in triangles. They are fine
// around the first 0.5 of the crack's way.
DefineConstant[ width = 5, height = 25, a = 0.5, fine = 0.0125 ];
Geometry.AutoCoherence = 0;  // the slit's two sides coincide, and must stay apart
Point(1) = {a, 0, 0};
Point(2) = {width, 0, 0};
Line(1) = {1, 2};
For side In {1:2}
  k = 10 * side;
  y = (side - 1.5) * height;
  Point(k + 1) = {width, y, 0};
  Point(k + 2) = {0, y, 0};
  Point(k + 3) = {0, 0, 0};
  Line(k) = {2, k + 1}; Line(k + 1) = {k + 1, k + 2};
  Line(k + 2) = {k + 2, k + 3}; Line(k + 3) = {k + 3, 1};
  Curve Loop(side) = {1, k : k + 3};
  Plane Surface(side) = {side};
EndFor
Physical Curve("bottom") = {11};
Physical Curve("top") = {21};
Physical Point("corner") = {12};
Physical Surface("strip") = {1, 2};
Field[1] = MathEval;
Field[1].F = Sprintf("Min(0.5, %g + 0.12 * Max(0, Max(Abs(x - %g) - 0.35, Abs(y) - 0.2)))", fine, a + 0.2);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
