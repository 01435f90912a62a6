// The elements of a mesh with coordinates. All of `fem` takes their nodes in Gmsh's order, and
// problems of fewer than three dimensions leave the last components of a Point at zero.
#pragma once

#include "mesh/element_values.hpp"
#include "mesh/mesh.hpp"
#include "mesh/shape.hpp"

namespace acmg::fem {

using Shape = CellShape;
using acmg::outer, acmg::Point, acmg::Tensor;

inline Tensor isotropic(double k) {
  return {{k, 0, 0}, {0, k, 0}, {0, 0, k}};
}

inline Point position(const Mesh& mesh, Index node) {
  return point_of(mesh.coordinates, node);
}

inline void set_position(Mesh& mesh, Index node, const Point& p) {
  for (int axis = 0; axis < mesh.coordinates.columns; ++axis) {
    mesh.coordinates[node][axis] = p[axis];
  }
}

/// The mean of the nodes' positions.
inline Point centre(const Mesh& mesh, Indices nodes) {
  Point sum;
  for (const Index node : nodes) sum += position(mesh, node);
  return sum / count_of(nodes);
}

/// For a mesh that has passed check_mesh.
inline const ReferenceShape& shape_of(const Mesh& mesh, Index element) {
  return *find_shape(mesh.dimension, count_of(mesh.elements[element]));
}

/// `gauss_points` is the count along each axis; 0 takes enough for four-digit error tables. Refuses
/// a degenerate element.
void evaluate_element(const Mesh& mesh, Index element, int gauss_points, ElementValues& values);

/// Refuses a mesh that lacks coordinates, or has an element of an unknown kind or node order.
void check_mesh(const Mesh& mesh);

}  // namespace acmg::fem
