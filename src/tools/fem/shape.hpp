// The shapes of elements. Everything in `fem` takes an element's nodes in Gmsh's order.
#pragma once

#include <utility>
#include <vector>

#include "tools/fem/point.hpp"

namespace acmg::fem {

enum class Shape { line, triangle, quadrilateral, tetrahedron, hexahedron, prism, pyramid };

/// The point halfway between two vertices: the middle of an edge, a quadrilateral or a hexahedron.
using Midpoint = std::pair<int, int>;

/// Each reference shape is the unit interval, square or cube, with some sides collapsed.
struct ReferenceShape {
  Shape shape;
  int dimension;
  bool collapsed_y;  ///< the side y = 1 has no extent in x
  bool collapsed_z;  ///< the side z = 1 is a point
  std::vector<Point> vertices;
  std::vector<std::vector<int>> facets;
  int edges;
  std::vector<Midpoint> midpoints;  ///< the further nodes of second order, those on edges first

  [[nodiscard]] int vertex_count() const { return count_of(vertices); }
  [[nodiscard]] Point at(Midpoint m) const { return (vertices[m.first] + vertices[m.second]) / 2; }

  /// Which node of the complete second-order element stands there; (v, v) is vertex v.
  [[nodiscard]] int node_at(Midpoint midpoint) const;
};

const ReferenceShape& reference_shape(Shape shape);

/// The shape of the first- or second-order element with so many nodes, or null if there is none.
const ReferenceShape* find_shape(int dimension, Index nodes);

/// For a mesh that has passed check_mesh.
inline const ReferenceShape& shape_of(const Mesh& mesh, Index element) {
  return *find_shape(mesh.dimension, count_of(mesh.elements[element]));
}

/// Refuses a mesh that lacks coordinates, or has an element of an unknown kind or node order.
void check_mesh(const Mesh& mesh);

}  // namespace acmg::fem
