#pragma once

#include <algorithm>
#include <cmath>

#include "core/table.hpp"

namespace acmg {

/// A position or a direction in space.
struct Point {
  double x = 0;
  double y = 0;
  double z = 0;

  double operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  bool operator==(const Point&) const = default;
};

inline Point operator+(Point a, Point b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
inline Point operator-(Point a, Point b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
inline Point operator*(double factor, Point a) {
  return {factor * a.x, factor * a.y, factor * a.z};
}
inline Point operator/(Point a, double divisor) {
  return {a.x / divisor, a.y / divisor, a.z / divisor};
}
inline Point& operator+=(Point& a, Point b) {
  return a = a + b;
}
inline double dot(Point a, Point b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
inline double norm(Point a) {
  return std::sqrt(dot(a, a));
}
inline Point cross(Point a, Point b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// Where a node is; the coordinates that the table lacks are 0.
inline Point point_of(const Table& coordinates, Index node) {
  const ConstVector row = coordinates[node];
  return {row[0], row.size() > 1 ? row[1] : 0, row.size() > 2 ? row[2] : 0};
}

/// The coordinates of the listed nodes; empty if there are none to choose from.
inline Table coordinates_at(const Table& coordinates, Indices nodes) {
  if (coordinates.empty()) return {};
  Table chosen = Table::zeros(count_of(nodes), coordinates.columns);
  for (Index k = 0; k < chosen.rows; ++k)
    std::ranges::copy(coordinates[nodes[k]], chosen[k].begin());
  return chosen;
}

}  // namespace acmg
