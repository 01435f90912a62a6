// Triangles on the unit square with a round hole, with about `nodes` nodes.
DefineConstant[nodes = 450000];
SetFactory("OpenCASCADE");

Rectangle(1) = {0, 0, 0, 1, 1};
Disk(2) = {0.5, 0.5, 0, 0.2};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Surface("plate") = {3};

area = 1 - Pi * 0.2^2;
h = Sqrt(area / (nodes * Sqrt(3) / 2));
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
