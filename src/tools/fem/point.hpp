// Tensors in space, and the positions of a mesh's nodes. Problems of fewer dimensions leave the
// last components at zero.
#pragma once

#include "mesh/mesh.hpp"
#include "mesh/point.hpp"

namespace acmg::fem {

using acmg::Point;

/// A 3 x 3 matrix, by rows.
struct Tensor {
  Point x;
  Point y;
  Point z;
};

inline Tensor isotropic(double k) {
  return {{k, 0, 0}, {0, k, 0}, {0, 0, k}};
}
inline Tensor outer(const Point& a, const Point& b) {
  return {a.x * b, a.y * b, a.z * b};
}
inline Tensor operator+(const Tensor& a, const Tensor& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Tensor operator*(double factor, const Tensor& a) {
  return {factor * a.x, factor * a.y, factor * a.z};
}
inline Point operator*(const Tensor& a, const Point& b) {
  return {dot(a.x, b), dot(a.y, b), dot(a.z, b)};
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

}  // namespace acmg::fem
