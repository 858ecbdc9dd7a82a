// Two unit squares: quadrilaterals, and triangles that run clockwise. The top has no group.
// gmsh -2 -order 2 -format msh22|msh41 [-bin] plate.geo
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5};
Line(5) = {5, 6}; Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:7} = 2; Transfinite Surface{1, 2}; Recombine Surface{1};
Physical Curve("inlet", 3) = {6};
Physical Curve("lower wall", 5) = {1, 2};
Physical Curve("heated", 7) = {-2, 3};
Physical Curve("seam", 8) = {7};
Physical Surface("fluid", 3) = {1, 2};
Physical Surface("porous", 4) = {2};
