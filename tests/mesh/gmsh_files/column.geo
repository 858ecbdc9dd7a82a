// A unit cube of prisms below one of tetrahedra.
// gmsh -3 -format msh41 column.geo
Point(1) = {0, 0, 0};
Extrude {1, 0, 0} { Point{1}; Layers{1}; }
base[] = Extrude {0, 1, 0} { Curve{1}; Layers{1}; };
lower[] = Extrude {0, 0, 1} { Surface{base[1]}; Layers{1}; Recombine; };
upper[] = Extrude {0, 0, 1} { Surface{lower[0]}; Layers{1}; };
Physical Surface("ground", 1) = {base[1]};
Physical Surface("sides", 2) = {lower[{2:5}], upper[{2:5}]};
Physical Volume(1) = {lower[1], upper[1]};
