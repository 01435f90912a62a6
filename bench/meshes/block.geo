// Tetrahedra in the unit cube with two bores and a cavity, with about `nodes` vertices.
DefineConstant[nodes = 430000, order = 1];
SetFactory("OpenCASCADE");

Box(1) = {0, 0, 0, 1, 1, 1};
Cylinder(2) = {0.3, 0.3, 0, 0, 0, 1, 0.12};
Cylinder(3) = {0.72, 0, 0.3, 0, 1, 0, 0.12};
Sphere(4) = {0.6, 0.7, 0.7, 0.15};
BooleanDifference(5) = {Volume{1}; Delete;}{Volume{2:4}; Delete;};
Physical Volume("block") = {5};

// Gmsh places about 0.7 / h^3 nodes in a unit of volume, and 0.65 / h^2 more on a unit of surface.
volume = 0.895;
surface = 7.6;
h = 0;
For step In {1:10}
  h = ((0.7 * volume + 0.65 * surface * h) / nodes)^(1 / 3);
EndFor
Mesh.MeshSizeMin = h;
Mesh.MeshSizeMax = h;
Mesh.ElementOrder = order;
