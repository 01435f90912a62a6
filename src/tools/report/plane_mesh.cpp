#include "tools/report/plane_mesh.hpp"

#include <algorithm>
#include <limits>

#include "tools/report/cells.hpp"

namespace acmg {
namespace {

struct AxisSpan {
  Index axis = 0;
  double low = std::numeric_limits<double>::max();
  double high = std::numeric_limits<double>::lowest();

  [[nodiscard]] double length() const { return high - low; }
};

/// The axes along which the elements extend.
std::vector<AxisSpan> spanned_axes(const Mesh& mesh) {
  std::vector<AxisSpan> spans;
  double longest = 0;
  for (Index axis = 0; axis < mesh.coordinates.columns; ++axis) {
    AxisSpan& span = spans.emplace_back(AxisSpan{axis});
    for (const Index node : mesh.elements.items) {
      if (node == none) continue;
      span.low = std::min(span.low, mesh.coordinates[node][axis]);
      span.high = std::max(span.high, mesh.coordinates[node][axis]);
    }
    longest = std::max(longest, span.length());
  }
  std::erase_if(spans, [&](const AxisSpan& span) { return !(span.length() > 1e-12 * longest); });
  return spans;
}

using DirectedEdge = std::pair<Index, Index>;

/// The edges that no other of these elements runs along the other way, sorted.
std::vector<DirectedEdge> outer_edges(const PlaneMesh& mesh, Indices elements) {
  std::vector<DirectedEdge> edges;
  for (const Index element : elements) {
    const Indices polygon = mesh.polygons[element];
    for (std::size_t k = 0; k < polygon.size(); ++k) {
      edges.emplace_back(polygon[k], polygon[(k + 1) % polygon.size()]);
    }
  }
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  std::vector<DirectedEdge> outer;
  for (const DirectedEdge& edge : edges) {
    if (!std::ranges::binary_search(edges, DirectedEdge(edge.second, edge.first))) {
      outer.push_back(edge);
    }
  }
  return outer;
}

}  // namespace

std::optional<PlaneMesh> to_plane(const Mesh& mesh) {
  const std::vector<AxisSpan> axes = spanned_axes(mesh);
  if (axes.size() != 2 || mesh.dimension == 1) return std::nullopt;
  const double size = std::max(axes[0].length(), axes[1].length());

  Mesh flat{2, mesh.nodes, mesh.elements, Table::zeros(mesh.nodes, 2)};
  PlaneMesh plane;
  plane.bounds.high = {axes[0].length() / size, axes[1].length() / size};
  for (Index node = 0; node < mesh.nodes; ++node) {
    for (int k = 0; k < 2; ++k) {
      flat.coordinates[node][k] = (mesh.coordinates[node][axes[k].axis] - axes[k].low) / size;
    }
    plane.points.push_back(point_of(flat.coordinates, node));
  }
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Cell cell = cell_of(flat, 2, e);
    plane.polygons.push_back(cell.corners.size() >= 3 ? Indices(cell.corners) : Indices());
  }
  if (plane.polygons.items.empty()) return std::nullopt;
  return plane;
}

Lists outline(const PlaneMesh& mesh, Indices elements) {
  const std::vector<DirectedEdge> edges = outer_edges(mesh, elements);
  std::vector<bool> walked(edges.size());
  const auto next_from = [&](Index node) {
    auto k =
        static_cast<Index>(std::ranges::lower_bound(edges, DirectedEdge(node, 0)) - edges.begin());
    while (k < count_of(edges) && edges[k].first == node && walked[k]) ++k;
    return k < count_of(edges) && edges[k].first == node ? k : none;
  };
  Lists loops;
  for (Index first = 0; first < count_of(edges); ++first) {
    if (walked[first]) continue;
    for (Index k = first; k != none; k = next_from(edges[k].second)) {
      walked[k] = true;
      loops.items.push_back(edges[k].first);
    }
    loops.start.push_back(count_of(loops.items));
  }
  return loops;
}

}  // namespace acmg
