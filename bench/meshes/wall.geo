// Quadrilaterals on the unit square, about `nodes` nodes, graded geometrically towards the wall
// y = 0, where a cell is `aspect` times as long as it is high.
DefineConstant[nodes = 360000, aspect = 4000];

cells = Round(Sqrt(nodes)) - 1;
growth = 2;
For step In {1:30}
  growth = (1 + aspect * cells * (growth - 1))^(1 / cells);
EndFor

Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {1, 1, 0};
Point(4) = {0, 1, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {4, 3};
Line(4) = {1, 4};
Curve Loop(1) = {1, 2, -3, -4};
Plane Surface(1) = {1};
Physical Surface("channel") = {1};

Transfinite Curve{1, 3} = cells + 1;
Transfinite Curve{2, 4} = cells + 1 Using Progression growth;
Transfinite Surface{1};
Recombine Surface{1};
