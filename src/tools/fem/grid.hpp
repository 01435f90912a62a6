// Structured meshes, and the means to give them other shapes.
#pragma once

#include <vector>

#include "core/function_ref.hpp"
#include "tools/fem/shape.hpp"

namespace acmg::fem {

/// The unit interval, square or cube with so many cells along each axis, numbered along x first.
/// Triangles and tetrahedra share their cell's diagonal from the lowest corner to the highest.
Mesh box_grid(Shape shape, std::array<Index, 3> cells);

inline Mesh unit_grid(Shape shape, Index cells) {
  return box_grid(shape, {cells, cells, cells});
}

/// Moves every node from p to map(p).
void move_nodes(Mesh& mesh, FunctionRef<Point(const Point&)> map);

/// The elements whose centres `keep` accepts, and their nodes.
Mesh select_elements(const Mesh& mesh, FunctionRef<bool(const Point&)> keep);

/// Cuts each quadrilateral or hexahedron into simplices. Every cell and every face is cut from its
/// vertex of lowest rank, so neighbours agree. No two vertices of a cell may tie for that.
Mesh split_into_simplices(Mesh cells, ConstVector rank);

/// Adds the simplices that join `apex` to a facet, cutting a quadrilateral as above.
void add_simplices(Lists& elements, Index apex, std::vector<Index> facet, ConstVector rank);

/// The facets of a first-order element, as lists of nodes.
std::vector<std::vector<Index>> facets_of(const Mesh& mesh, Index element);

/// Adds a node, and returns its number.
Index add_node(Mesh& mesh, const Point& p);

}  // namespace acmg::fem
