#pragma once

#include <string>
#include <string_view>

#include "tools/report/plane_mesh.hpp"

namespace acmg {

/// An SVG picture of a window on a mesh. Points are rounded to a grid of units, and those too close
/// to see are dropped, which bounds the size of the picture of any mesh.
class Canvas {
 public:
  static constexpr int longer_side = 2000;

  Canvas(const PlaneMesh& mesh, const Window& window);

  /// Path data for a closed loop of nodes, or for several.
  [[nodiscard]] std::string loop(Indices nodes) const;
  [[nodiscard]] std::string loops(const Lists& all) const;

  /// Path data for a dot on each of the nodes that is in the window; it needs round line caps.
  [[nodiscard]] std::string dots(Indices nodes) const;

  void draw(std::string_view data, std::string_view attributes);

  /// `label` describes the picture for a screen reader.
  [[nodiscard]] std::string svg(std::string_view label) const;

 private:
  struct Unit {
    int x;
    int y;
  };
  [[nodiscard]] Unit unit(Point point) const;

  const PlaneMesh& mesh_;
  Window window_;
  double scale_;
  std::string body_;
};

}  // namespace acmg
