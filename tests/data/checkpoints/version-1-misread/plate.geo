// The case sets n, and this line overrules it.
DefineConstant[n = 2];
n = 3;
Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0}; Point(3) = {2, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Curve Loop(1) = {1:4};
Plane Surface(1) = {1}; Transfinite Curve{1:4} = n + 1; Transfinite Surface{1};
Recombine Surface{1}; Physical Surface("body") = {1}; Physical Curve("bottom") = {1};
Physical Curve("right") = {2}; Physical Curve("left") = {4};
