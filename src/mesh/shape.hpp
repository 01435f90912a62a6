// The one table of cell shapes. Vertices, facets and midpoints are listed in Gmsh's order.
#pragma once

#include <utility>
#include <vector>

#include "mesh/point.hpp"

namespace acmg {

enum class CellShape { line, triangle, quadrilateral, tetrahedron, hexahedron, prism, pyramid };

/// The point halfway between two vertices: the middle of an edge, a quadrilateral or a hexahedron.
using Midpoint = std::pair<int, int>;

/// Each reference shape is the unit interval, square or cube, with some sides collapsed.
struct ReferenceShape {
  CellShape shape;
  int dimension;
  bool collapsed_y;       ///< the side y = 1 has no extent in x
  bool collapsed_z;       ///< the side z = 1 is a point
  double regular_size;    ///< the length, area or volume where all edges have length 1
  double regular_spread;  ///< the determinant of the covariance of those vertices
  int lattice_valence;    ///< the cells at an interior node of a structured mesh; 0 if it varies
  std::vector<Point> vertices;
  std::vector<std::vector<int>> facets;
  int edges;
  std::vector<Midpoint> midpoints;  ///< the further nodes of second order, those on edges first

  [[nodiscard]] int vertex_count() const { return count_of(vertices); }
  [[nodiscard]] Point at(Midpoint m) const { return (vertices[m.first] + vertices[m.second]) / 2; }

  /// Which node of the complete second-order element stands there; (v, v) is vertex v.
  [[nodiscard]] int node_at(Midpoint midpoint) const;

  /// The 2, 4 or 8 vertices whose mean a midpoint is, with opposite ones side by side.
  [[nodiscard]] std::vector<int> vertices_around(Midpoint midpoint) const;
};

/// In the order of CellShape.
std::span<const ReferenceShape> reference_shapes();

inline const ReferenceShape& reference_shape(CellShape shape) {
  return reference_shapes()[static_cast<int>(shape)];
}

/// The shape of the element of at most that order with so many nodes, or null if there is none.
const ReferenceShape* find_shape(int dimension, Index nodes, int order = 2);

/// The length, area or volume of the element or face with these nodes, in any order. It is exact
/// for an affine image of a linear reference element, and close for others. With no coordinates,
/// the element is regular and its edges have length 1.
double measure(const Table& coordinates, Indices nodes, int dimension);

}  // namespace acmg
