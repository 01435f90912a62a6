// A 2D mesh as polygons, and SVG pictures of it, none larger than `most_bytes`; empty where that
// cannot be met.
#pragma once

#include <optional>
#include <string>

#include "mesh/mesh.hpp"
#include "mesh/point.hpp"
#include "tools/report/mesh_scene.hpp"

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

struct Picture {
  std::string svg;
  bool is_part = false;
};

/// The macroelements in colours, over the elements, and the coarse nodes as dots. Where there
/// are too many to see, a part from the middle.
Picture macroelement_picture(const PlaneMesh& mesh, const LevelView& level, std::size_t most_bytes);

/// The magnitude of a nodal field in colours, above a scale.
std::string field_picture(const PlaneMesh& mesh, ConstVector values, std::size_t most_bytes);

}  // namespace acmg
