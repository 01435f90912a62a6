// Points and tensors in space. Problems of fewer dimensions leave the last components at zero.
#pragma once

#include <cmath>

#include "mesh/mesh.hpp"

namespace acmg::fem {

struct Point {
  double x = 0;
  double y = 0;
  double z = 0;

  double operator[](int axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }
  bool operator==(const Point&) const = default;
};

inline Point operator+(const Point& a, const Point& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Point operator*(double factor, const Point& a) {
  return {factor * a.x, factor * a.y, factor * a.z};
}
inline Point operator/(const Point& a, double divisor) {
  return {a.x / divisor, a.y / divisor, a.z / divisor};
}
inline Point& operator+=(Point& a, const Point& b) {
  return a = a + b;
}
inline double inner(const Point& a, const Point& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline Point cross(const Point& a, const Point& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double length(const Point& a) {
  return std::sqrt(inner(a, a));
}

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
  return {inner(a.x, b), inner(a.y, b), inner(a.z, b)};
}

inline Point position(const Mesh& mesh, Index node) {
  const ConstVector p = mesh.coordinates[node];
  return {p[0], p.size() > 1 ? p[1] : 0, p.size() > 2 ? p[2] : 0};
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
