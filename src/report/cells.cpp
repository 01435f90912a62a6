#include "report/cells.hpp"

#include <algorithm>
#include <limits>

#include "mesh/point.hpp"
#include "report/corner_order.hpp"

namespace acmg {
namespace {

std::vector<PlacedNode> distinct_nodes(const Mesh& mesh, Index element) {
  std::vector<PlacedNode> nodes;
  nodes.reserve(mesh.elements[element].size());
  for (const Index node : mesh.elements[element]) {
    if (node != none && std::ranges::count(nodes, node, &PlacedNode::node) == 0) {
      nodes.push_back({node, point_of(mesh.coordinates, node)});
    }
  }
  return nodes;
}

/// How far a node is from lying midway between two others, relative to their distance. Every node
/// of a Lagrange element but its corners does lie so, or nearly if the element is curved.
double cornerness(const std::vector<PlacedNode>& nodes, std::size_t k) {
  double least = std::numeric_limits<double>::max();
  for (std::size_t a = 0; a < nodes.size() && least > 1e-12; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (a == k || b == k) continue;
      const Point off = nodes[k].at - 0.5 * (nodes[a].at + nodes[b].at);
      const Point chord = nodes[a].at - nodes[b].at;
      least = std::min(least, dot(off, off) / dot(chord, chord));
    }
  }
  return std::sqrt(least);
}

void bring_corners_forward(std::vector<PlacedNode>& nodes) {
  std::vector<std::pair<double, PlacedNode>> ranked;
  for (std::size_t k = 0; k < nodes.size(); ++k)
    ranked.emplace_back(-cornerness(nodes, k), nodes[k]);
  std::ranges::stable_sort(ranked, {}, [](const auto& entry) { return entry.first; });
  for (std::size_t k = 0; k < nodes.size(); ++k) nodes[k] = ranked[k].second;
}

Index count_corners(const std::vector<PlacedNode>& nodes) {
  Index corners = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) corners += cornerness(nodes, k) > 0.15 ? 1 : 0;
  return corners;
}

/// Whether four nodes are near a parallelogram: two pairs of them have one midpoint.
bool is_parallelogram(const std::vector<PlacedNode>& nodes) {
  for (int k = 1; k < 4; ++k) {
    const Point a = nodes[0].at;
    const Point b = nodes[k].at;
    const Point c = nodes[k % 3 + 1].at;
    const Point d = nodes[(k + 1) % 3 + 1].at;
    if (0.5 * norm(a + b - c - d) < 0.25 * std::min(norm(a - b), norm(c - d))) return true;
  }
  return false;
}

bool is_flat(const std::vector<PlacedNode>& four) {
  const Point a = four[1].at - four[0].at;
  const Point b = four[2].at - four[0].at;
  const Point c = four[3].at - four[0].at;
  return std::abs(dot(cross(a, b), c)) <= 1e-12 * norm(a) * norm(b) * norm(c);
}

bool looks_like_surface(const std::vector<PlacedNode>& nodes) {
  if (nodes.size() == 4) return is_parallelogram(nodes);
  if (nodes.size() == 6 || nodes.size() == 8) return count_corners(nodes) <= 4;
  return nodes.size() <= 3 || nodes.size() == 7 || nodes.size() == 9;
}

struct CellKind {
  CellShape shape;
  Index corners;
};

CellKind surface_kind(const std::vector<PlacedNode>& nodes) {
  const Index count = count_of(nodes);
  if (count == 5) return {CellShape::polygon, count};
  const bool is_triangle =
      count == 3 || count == 6 || (count != 4 && count != 8 && count_corners(nodes) < 4);
  if (is_triangle) return {CellShape::triangle, 3};
  return {CellShape::quadrilateral, 4};
}

CellKind volume_kind(const std::vector<PlacedNode>& nodes) {
  Index corners = count_of(nodes);
  if (corners == 10) corners = 4;
  if (corners == 27) corners = 8;
  if (corners > 8) corners = count_corners(nodes);
  if (corners >= 8) return {CellShape::hexahedron, 8};
  if (corners >= 6) return {CellShape::wedge, 6};
  return corners == 5 ? CellKind{CellShape::pyramid, 5} : CellKind{CellShape::tetrahedron, 4};
}

CellKind kind_of(const std::vector<PlacedNode>& nodes, int dimension) {
  const Index count = count_of(nodes);
  if (count < 2) return {count == 0 ? CellShape::empty : CellShape::vertex, count};
  if (count == 2 || dimension == 1) return {CellShape::line, 2};
  if (dimension == 2 || count == 3 || (count == 4 && is_flat(nodes))) return surface_kind(nodes);
  return volume_kind(nodes);
}

}  // namespace

int cell_dimension(const Mesh& mesh) {
  if (mesh.dimension > 0) return mesh.dimension;
  if (mesh.coordinates.columns < 3) return mesh.coordinates.columns;
  bool is_level = true;
  for (Index node = 0; node < mesh.nodes; ++node) {
    is_level = is_level && mesh.coordinates[node][2] == mesh.coordinates[0][2];
  }
  if (is_level) return 2;

  // One sliver looks like a quadrilateral, so a sample of the elements votes.
  Index votes = 0;
  Index surfaces = 0;
  for (Index e = 0; e < mesh.elements.size(); e += 1 + mesh.elements.size() / 499, ++votes) {
    surfaces += looks_like_surface(distinct_nodes(mesh, e)) ? 1 : 0;
  }
  return 10 * surfaces > 9 * votes ? 2 : 3;
}

Cell cell_of(const Mesh& mesh, int dimension, Index element) {
  std::vector<PlacedNode> nodes = distinct_nodes(mesh, element);
  const CellKind kind = kind_of(nodes, dimension);
  if (kind.corners < count_of(nodes)) bring_corners_forward(nodes);
  order_corners(kind.shape, std::span(nodes).first(kind.corners));
  Cell cell{kind.shape, {}, {}};
  cell.corners.reserve(kind.corners);
  for (Index k = 0; k < count_of(nodes); ++k) {
    (k < kind.corners ? cell.corners : cell.others).push_back(nodes[k].node);
  }
  return cell;
}

}  // namespace acmg
