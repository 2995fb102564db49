// A block of 60 by 120 with a slit of 10 through its centre, at 45 degrees.
Point(1) = {-30, -60, 0, 8}; Point(2) = {30, -60, 0, 8};
Point(3) = {30, 60, 0, 8}; Point(4) = {-30, 60, 0, 8};
tip = 5 / Sqrt(2);
Point(5) = {-tip, -tip, 0, 1}; Point(6) = {tip, tip, 0, 1};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {5, 6};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Curve{5} In Surface{1};
Physical Curve("bottom") = {1}; Physical Curve("top") = {3};
Physical Curve("flaw", 9) = {5}; Physical Surface("block") = {1};
Mesh 2;
Plugin(Crack).Dimension = 1;
Plugin(Crack).PhysicalGroup = 9;
Plugin(Crack).Run;
