// Structured hexahedra in the unit cube, with about `nodes` nodes.
DefineConstant[nodes = 440000];
SetFactory("OpenCASCADE");

Box(1) = {0, 0, 0, 1, 1, 1};
Physical Volume("cube") = {1};

Transfinite Curve{:} = Round(nodes^(1 / 3));
Transfinite Surface{:};
Recombine Surface{:};
Transfinite Volume{1};
