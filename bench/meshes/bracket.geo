// A channel of sheet metal with a hole, one tetrahedron thick, with about `nodes` vertices.
DefineConstant[nodes = 15000, order = 2];
SetFactory("OpenCASCADE");

// Each of the two faces gets about 1.15 / h^2 vertices on a unit of area.
area = 100 * (40 + 2 * 20);
h = Sqrt(2.3 * area / nodes);
t = h / 3;
Box(1) = {0, 0, 0, 100, 40, 20};
Box(2) = {0, t, t, 100, 40 - 2 * t, 20};
Cylinder(3) = {70, 20, -1, 0, 0, 2 + t, 10};
BooleanDifference(4) = {Volume{1}; Delete;}{Volume{2, 3}; Delete;};
Physical Volume("bracket") = {4};

Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
Mesh.ElementOrder = order;
