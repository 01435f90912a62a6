#include "tools/report/canvas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

namespace acmg {

Canvas::Canvas(const PlaneMesh& mesh, const Window& window)
    : mesh_(mesh),
      window_(window),
      scale_(longer_side / std::max({window.width(), window.height(), 1e-12})) {}

Canvas::Unit Canvas::unit(Point point) const {
  const auto rounded = [&](double offset) {
    return static_cast<int>(std::lround(std::clamp(scale_ * offset, -1e6, 1e6)));
  };
  return {rounded(point.x - window_.low.x), rounded(window_.high.y - point.y)};
}

std::string Canvas::loop(Indices nodes) const {
  constexpr int least_step = 4;
  if (nodes.empty()) return {};
  Unit last = unit(mesh_.points[nodes[0]]);
  std::string data = fmt::format("M{} {}l", last.x, last.y);
  int steps = 0;
  for (const Index node : nodes.subspan(1)) {
    const Unit next = unit(mesh_.points[node]);
    const int dx = next.x - last.x;
    const int dy = next.y - last.y;
    if (std::max(std::abs(dx), std::abs(dy)) < least_step) continue;
    data += fmt::format("{}{}{}{}", dx < 0 || steps == 0 ? "" : " ", dx, dy < 0 ? "" : " ", dy);
    last = next;
    ++steps;
  }
  return steps == 0 ? "" : data + 'z';
}

std::string Canvas::loops(const Lists& all) const {
  std::string data;
  for (Index k = 0; k < all.size(); ++k) data += loop(all[k]);
  return data;
}

std::string Canvas::dots(Indices nodes) const {
  std::string data;
  for (const Index node : nodes) {
    if (!window_.contains(mesh_.points[node])) continue;
    const Unit at = unit(mesh_.points[node]);
    data += fmt::format("M{} {}h0", at.x, at.y);
  }
  return data;
}

void Canvas::draw(std::string_view data, std::string_view attributes) {
  if (!data.empty()) body_ += fmt::format("<path {} d=\"{}\"/>\n", attributes, data);
}

std::string Canvas::svg(std::string_view label) const {
  constexpr int margin = 16;
  const Unit size = unit({window_.high.x, window_.low.y});
  // The inner element clips what reaches out of the window.
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" role="img" aria-label="{2}">)"
      R"(<svg width="{0}" height="{1}" viewBox="-{3} -{3} {0} {1}")"
      R"( stroke-linejoin="round" stroke-linecap="round">)"
      "\n{4}</svg></svg>\n",
      size.x + 2 * margin, size.y + 2 * margin, label, margin, body_);
}

}  // namespace acmg
