#pragma once

#include <optional>

#include "mesh/mesh.hpp"
#include "mesh/point.hpp"

namespace acmg {

/// A rectangle of the plane.
struct Window {
  Point low;
  Point high;

  [[nodiscard]] double width() const { return high.x - low.x; }
  [[nodiscard]] double height() const { return high.y - low.y; }
  [[nodiscard]] bool contains(Point p) const {
    return low.x <= p.x && p.x <= high.x && low.y <= p.y && p.y <= high.y;
  }
};

/// A 2D mesh as polygons to draw, scaled to fit the unit square.
struct PlaneMesh {
  Buffer<Point> points;
  Lists polygons;  ///< [elements] anticlockwise; empty for an element that has no area
  Window bounds;
};

/// Empty unless the elements are surfaces in a plane normal to an axis.
std::optional<PlaneMesh> to_plane(const Mesh& mesh);

/// The closed loops of nodes around a set of elements: anticlockwise, but clockwise round holes.
Lists outline(const PlaneMesh& mesh, Indices elements);

}  // namespace acmg
