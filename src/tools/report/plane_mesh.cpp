#include <algorithm>

#include "core/build_lists.hpp"
#include "tools/report/cells.hpp"
#include "tools/report/pictures.hpp"

namespace acmg {
namespace {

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
  make_set(edges);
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
  const Bounds box(mesh.coordinates, mesh.elements.items);
  std::vector<int> axes{0, 1, 2};
  std::erase_if(axes, [&](int axis) { return !box.spans(axis); });
  if (axes.size() != 2 || mesh.dimension == 1) return std::nullopt;

  Mesh flat{2, mesh.nodes, mesh.elements, Table::zeros(mesh.nodes, 2)};
  PlaneMesh plane;
  plane.bounds.high = Point{box.side(axes[0]), box.side(axes[1])} / box.extent();
  for (Index node = 0; node < mesh.nodes; ++node) {
    const Point relative = box.relative(point_of(mesh.coordinates, node));
    for (int k = 0; k < 2; ++k) flat.coordinates[node][k] = relative[axes[k]];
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
