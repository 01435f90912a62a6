#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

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
inline Point unit(Point direction) {
  return direction / norm(direction);
}

inline constexpr std::array<Point, 3> unit_axes{Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}};

/// A 3 x 3 matrix, by rows.
struct Tensor {
  Point x;
  Point y;
  Point z;
};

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
inline double determinant(const Tensor& a) {
  return dot(a.x, cross(a.y, a.z));
}

/// Where a node is; the coordinates that the table lacks are 0.
inline Point point_of(const Table& coordinates, Index node) {
  const ConstVector row = coordinates[node];
  return {row[0], row.size() > 1 ? row[1] : 0, row.size() > 2 ? row[2] : 0};
}

/// The mean of position(item) over the items.
template <class Items, class Position>
Point mean_of(const Items& items, const Position& position) {
  Point mean;
  for (const auto& item : items) mean += (1.0 / count_of(items)) * std::invoke(position, item);
  return mean;
}

inline Point mean_position(const Table& coordinates, Indices nodes) {
  return mean_of(nodes, [&](Index node) { return point_of(coordinates, node); });
}

/// The smallest box around some nodes, of which any that is `none` is skipped.
struct Bounds {
  Point lower{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Point upper = -1 * lower;

  Bounds(const Table& coordinates, Indices nodes) {
    for (const Index node : nodes) {
      if (node == none) continue;
      const Point p = point_of(coordinates, node);
      lower = {std::min(lower.x, p.x), std::min(lower.y, p.y), std::min(lower.z, p.z)};
      upper = {std::max(upper.x, p.x), std::max(upper.y, p.y), std::max(upper.z, p.z)};
    }
  }
  [[nodiscard]] double side(int axis) const { return upper[axis] - lower[axis]; }
  [[nodiscard]] double extent() const { return std::max({side(0), side(1), side(2)}); }

  /// Whether the box is thicker than rounding along an axis.
  [[nodiscard]] bool spans(int axis) const { return side(axis) > 1e-12 * extent(); }

  /// Scales the longest side to (0, 1).
  [[nodiscard]] Point relative(const Point& p) const { return (p - lower) / extent(); }
};

}  // namespace acmg
