#include "tools/report/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "core/parallel.hpp"

namespace acmg {
namespace {

constexpr std::array macroelement_colours{"#9ecae9", "#ffc98b", "#a5dba0", "#f6a9a6",
                                          "#cdb8e6", "#f5e68c", "#9adbd4", "#e3c3a8"};
constexpr std::array magnitude_colours{"#fdf6d8", "#fbe3a1", "#f9c56f", "#f5a04f",
                                       "#e9773f", "#d04f3d", "#a62f48", "#6b1d4d"};

/// An SVG picture of a window on a mesh. Points are rounded to a grid of units, and those too close
/// to see are dropped, which bounds the size of the picture of any mesh.
class Canvas {
 public:
  static constexpr int longer_side = 2000;

  Canvas(const PlaneMesh& mesh, const Window& window)
      : mesh_(mesh),
        window_(window),
        scale_(longer_side / std::max({window.width(), window.height(), 1e-12})) {}

  /// Path data for a closed loop of nodes, or for several.
  [[nodiscard]] std::string loop(Indices nodes) const {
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

  [[nodiscard]] std::string loops(const Lists& all) const {
    std::string data;
    for (Index k = 0; k < all.size(); ++k) data += loop(all[k]);
    return data;
  }

  /// Path data for a dot on each of the nodes that is in the window; it needs round line caps.
  [[nodiscard]] std::string dots(Indices nodes) const {
    std::string data;
    for (const Index node : nodes) {
      if (!window_.contains(mesh_.points[node])) continue;
      const Unit at = unit(mesh_.points[node]);
      data += fmt::format("M{} {}h0", at.x, at.y);
    }
    return data;
  }

  void draw(std::string_view data, std::string_view attributes) {
    if (!data.empty()) body_ += fmt::format("<path {} d=\"{}\"/>\n", attributes, data);
  }

  /// `label` describes the picture for a screen reader.
  [[nodiscard]] std::string svg(std::string_view label) const {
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

 private:
  struct Unit {
    int x, y;
  };
  [[nodiscard]] Unit unit(Point point) const {
    const auto rounded = [&](double offset) {
      return static_cast<int>(std::lround(std::clamp(scale_ * offset, -1e6, 1e6)));
    };
    return {rounded(point.x - window_.low.x), rounded(window_.high.y - point.y)};
  }

  const PlaneMesh& mesh_;
  Window window_;
  double scale_;
  std::string body_;
};

Point centre_of(const PlaneMesh& mesh, Index element) {
  return mean_of(mesh.polygons[element], [&](Index node) { return mesh.points[node]; });
}

double square_distance(Point a, Point b) {
  return std::max(std::abs(a.x - b.x), std::abs(a.y - b.y));
}

/// The node nearest to the middle, which may lie in a hole.
Point focus_of(const PlaneMesh& mesh) {
  const Point middle = 0.5 * mesh.bounds.high;
  return mesh.points[std::ranges::min(mesh.polygons.items, {}, [&](Index node) {
    return square_distance(mesh.points[node], middle);
  })];
}

/// The square about `focus` that reaches a third of `count` regions, or the whole mesh if it has no
/// more than `count`.
Window window_on(const PlaneMesh& mesh, const Lists& regions, Point focus, Index count) {
  if (regions.size() <= count) return mesh.bounds;
  Buffer<double> reach = tabulate<double>(regions.size(), [&](Index region) {
    double nearest = 1;
    for (const Index element : regions[region]) {
      if (mesh.polygons[element].empty()) continue;
      nearest = std::min(nearest, square_distance(centre_of(mesh, element), focus));
    }
    return nearest;
  });
  std::ranges::nth_element(reach, reach.begin() + count / 3);
  const double half = reach[count / 3];
  return {
      {std::max(focus.x - half, 0.0), std::max(focus.y - half, 0.0)},
      {std::min(focus.x + half, mesh.bounds.high.x), std::min(focus.y + half, mesh.bounds.high.y)}};
}

/// The elements that have a node in the window, or just outside it.
std::vector<Index> visible(const PlaneMesh& mesh, Indices elements, const Window& window) {
  const Point rim = 0.1 * (window.high - window.low);
  const Window wider{window.low - rim, window.high + rim};
  std::vector<Index> shown;
  for (const Index element : elements) {
    const auto inside = [&](Index node) { return wider.contains(mesh.points[node]); };
    if (std::ranges::any_of(mesh.polygons[element], inside)) shown.push_back(element);
  }
  return shown;
}

/// The first colour, counting from the region's number, that no region on its outline has.
std::size_t choose_colour(Index region, Indices outline_nodes, std::vector<unsigned>& taken_at) {
  unsigned taken = 0;
  for (const Index node : outline_nodes) taken |= taken_at[node];
  std::size_t colour = region % macroelement_colours.size();
  for (std::size_t k = 0; k < macroelement_colours.size() && (taken >> colour & 1U) != 0; ++k) {
    colour = (colour + 1) % macroelement_colours.size();
  }
  for (const Index node : outline_nodes) taken_at[node] |= 1U << colour;
  return colour;
}

std::string draw_macroelements(const PlaneMesh& mesh, const Lists& regions, Indices unassigned,
                               Indices coarse_nodes, const Window& window) {
  constexpr std::size_t most_elements_to_see = 6000;
  Canvas canvas(mesh, window);
  std::vector<Index> shown = visible(mesh, unassigned, window);
  canvas.draw(canvas.loops(outline(mesh, shown)), R"(fill="#e4e7eb")");

  std::array<std::string, macroelement_colours.size()> paths;
  std::vector<unsigned> taken_at(mesh.points.size());
  for (Index region = 0; region < regions.size(); ++region) {
    const std::vector<Index> elements = visible(mesh, regions[region], window);
    const Lists loops = outline(mesh, elements);
    paths[choose_colour(region, loops.items, taken_at)] += canvas.loops(loops);
    shown.insert(shown.end(), elements.begin(), elements.end());
  }
  const bool shows_elements = shown.size() <= most_elements_to_see;
  for (std::size_t colour = 0; colour < paths.size(); ++colour) {
    canvas.draw(paths[colour], fmt::format(R"(fill="{}" stroke="#33404d" stroke-width="{}")",
                                           macroelement_colours[colour], shows_elements ? 4 : 2));
  }
  if (shows_elements) {
    std::string edges;
    for (const Index element : shown) edges += canvas.loop(mesh.polygons[element]);
    canvas.draw(edges, R"(fill="none" stroke="#33404d" stroke-opacity=".3" stroke-width="2")");
  }
  const std::string dots = canvas.dots(coarse_nodes);
  canvas.draw(dots, R"(stroke="#fff" stroke-width="20")");
  canvas.draw(dots, R"(stroke="#14202b" stroke-width="14")");
  return canvas.svg("Macroelements and coarse nodes");
}

/// The largest magnitude on each element or, for a fine mesh, in its square of a coarse grid.
Buffer<double> element_magnitudes(const PlaneMesh& mesh, ConstVector values, Index squares) {
  Buffer<double> magnitudes = tabulate<double>(mesh.polygons.size(), [&](Index element) {
    double peak = 0;
    for (const Index node : mesh.polygons[element]) peak = std::max(peak, std::abs(values[node]));
    return std::isfinite(peak) ? peak : 0;
  });
  if (mesh.polygons.size() <= squares * squares) return magnitudes;
  const auto square_of = [&](Index element) {
    const Point at = squares * centre_of(mesh, element);
    return static_cast<Index>(at.x) * (squares + 1) + static_cast<Index>(at.y);
  };
  Buffer<double> largest = filled((squares + 1) * (squares + 1), 0.0);
  for (Index e = 0; e < mesh.polygons.size(); ++e) {
    largest[square_of(e)] = std::max(largest[square_of(e)], magnitudes[e]);
  }
  return tabulate<double>(mesh.polygons.size(), [&](Index e) { return largest[square_of(e)]; });
}

std::string colour_scale(double largest) {
  std::string svg = R"(<svg viewBox="0 0 400 36" class="scale" role="img" aria-label="Scale">)";
  for (std::size_t k = 0; k < magnitude_colours.size(); ++k) {
    svg += fmt::format(R"(<rect x="{}" y="4" width="49" height="12" fill="{}"/>)", 4 + 49 * k,
                       magnitude_colours[k]);
  }
  return svg + fmt::format(R"(<text x="4" y="31">0</text>)"
                           R"(<text x="200" y="31" text-anchor="middle">{:.2e}</text>)"
                           R"(<text x="396" y="31" text-anchor="end">{:.2e}</text></svg>)",
                           largest / 2, largest);
}

std::string draw_field(const PlaneMesh& mesh, const Buffer<double>& magnitudes) {
  const Index classes = count_of(magnitude_colours);
  const double largest = std::ranges::max(magnitudes);
  const auto class_of = [&](Index element) {
    const double share = largest > 0 ? magnitudes[element] / largest : 0;
    return std::min(static_cast<Index>(share * classes), classes - 1);
  };
  const Lists regions = group_by_label(tabulate<Index>(count_of(magnitudes), class_of), classes);
  Canvas canvas(mesh, mesh.bounds);
  for (Index k = 0; k < classes; ++k) {
    canvas.draw(canvas.loops(outline(mesh, regions[k])),
                fmt::format(R"(fill="{0}" stroke="{0}" stroke-width="4")", magnitude_colours[k]));
  }
  return canvas.svg("A map of the error estimate") + colour_scale(largest);
}

}  // namespace

Picture macroelement_picture(const PlaneMesh& mesh, const LevelView& level,
                             std::size_t most_bytes) {
  constexpr Index most_to_see = 500;
  const Lists regions =
      group_by_label(level.macroelements, std::ranges::max(level.macroelements) + 1);
  const auto unassigned =
      indices_where(mesh.polygons.size(), [&](Index e) { return level.macroelements[e] == none; });
  const Point focus = focus_of(mesh);
  for (Index count = most_to_see; count > 1; count /= 2) {
    const Window window = window_on(mesh, regions, focus, count);
    std::string svg = draw_macroelements(mesh, regions, unassigned, level.coarse_nodes, window);
    if (svg.size() <= most_bytes) return {std::move(svg), regions.size() > count};
  }
  return {};
}

std::string field_picture(const PlaneMesh& mesh, ConstVector values, std::size_t most_bytes) {
  for (Index squares = 200; squares > 1; squares /= 2) {
    std::string svg = draw_field(mesh, element_magnitudes(mesh, values, squares));
    if (svg.size() <= most_bytes) return svg;
  }
  return {};
}

}  // namespace acmg
