// A square with a straight interface through its centre, at an angle to the x axis of 45 degrees or more.
DefineConstant[degrees = 60];
run = Cos(degrees * Pi / 180) / Sin(degrees * Pi / 180);
Point(1) = {-1, -1, 0, 0.2}; Point(2) = {-run, -1, 0, 0.2}; Point(3) = {1, -1, 0, 0.2};
Point(4) = {1, 1, 0, 0.2}; Point(5) = {run, 1, 0, 0.2}; Point(6) = {-1, 1, 0, 0.2};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
Physical Curve("rim") = {1:6};
Physical Surface("near") = {1}; Physical Surface("far") = {2};
