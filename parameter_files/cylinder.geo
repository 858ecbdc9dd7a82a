// A cylinder of radius 1 in a channel. Mesh it with: gmsh -2 cylinder.geo

far = 4;
near = 0.45;

Point(1) = {-4, -4, 0, far};
Point(2) = {9, -4, 0, far};
Point(3) = {9, 4, 0, far};
Point(4) = {-4, 4, 0, far};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};

Point(5) = {0, 0, 0, near};
Point(6) = {1, 0, 0, near};
Point(7) = {-1, 0, 0, near};
Circle(5) = {6, 5, 7};
Circle(6) = {7, 5, 6};

Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};

Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("sides") = {1, 3};
Physical Curve("cylinder") = {5, 6};
Physical Surface("fluid") = {1};
