#include "tools/report/cells.hpp"

#include <algorithm>
#include <array>
#include <functional>

#include "mesh/point.hpp"
#include "tools/report/corner_order.hpp"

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

/// The nodes, seen along the `dimension` directions in which they spread most and stretched to
/// spread alike in each, so that a thin element can be judged as a regular one is.
std::vector<Point> unstretched(const std::vector<PlacedNode>& nodes, int dimension) {
  constexpr std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  std::vector<Point> rest;
  Point centre;
  for (const PlacedNode& node : nodes) centre = centre + (1.0 / count_of(nodes)) * node.at;
  for (const PlacedNode& node : nodes) rest.push_back(node.at - centre);
  std::vector<Point> result(nodes.size());
  for (int axis = 0; axis < dimension; ++axis) {
    const Point farthest = std::ranges::max(rest, {}, [](Point p) { return dot(p, p); });
    double spread = 0;
    for (const Point& p : rest) spread += dot(p, farthest) * dot(p, farthest);
    if (!(spread > 0)) break;
    Point along;
    for (std::size_t k = 0; k < rest.size(); ++k) {
      const double position = dot(rest[k], farthest) / std::sqrt(spread);
      result[k] += position * axes[axis];
      along += position * rest[k];
    }
    for (std::size_t k = 0; k < rest.size(); ++k) rest[k] = rest[k] - result[k][axis] * along;
  }
  return result;
}

/// How far a node is from lying midway between two others, relative to their distance. Every node
/// of a Lagrange element but its corners does lie so, or nearly if the element is curved.
double cornerness(const std::vector<Point>& points, std::size_t k) {
  double least = 1;
  for (std::size_t a = 0; a < points.size() && least > 1e-12; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (a == k || b == k) continue;
      const Point off = points[k] - 0.5 * (points[a] + points[b]);
      const Point chord = points[a] - points[b];
      least = std::min(least, dot(off, off) / dot(chord, chord));
    }
  }
  return std::sqrt(least);
}

/// Sorts the nodes by falling cornerness, and returns how many look like corners.
Index bring_corners_forward(std::vector<PlacedNode>& nodes, int dimension) {
  const std::vector<Point> points = unstretched(nodes, dimension);
  std::vector<std::pair<double, PlacedNode>> ranked;
  for (std::size_t k = 0; k < nodes.size(); ++k)
    ranked.emplace_back(cornerness(points, k), nodes[k]);
  std::ranges::stable_sort(ranked, std::greater{}, [](const auto& entry) { return entry.first; });
  Index corners = 0;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    nodes[k] = ranked[k].second;
    corners += ranked[k].first > 0.1 ? 1 : 0;
  }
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

bool looks_like_surface(std::vector<PlacedNode> nodes) {
  const Index count = count_of(nodes);
  if (count == 4) return is_parallelogram(nodes);
  if (count == 6 || count == 8) return bring_corners_forward(nodes, 2) == count / 2;
  return count <= 3 || count == 7 || count == 9;
}

struct CellKind {
  CellShape shape;
  Index corners;
};

/// These two also bring the corners forward. The commonest counts of nodes decide the shape, since
/// strong curvature can mislead the test for corners.
CellKind surface_kind(std::vector<PlacedNode>& nodes) {
  const Index count = count_of(nodes);
  if (count == 5) return {CellShape::polygon, count};
  const Index corners = count > 5 ? bring_corners_forward(nodes, 2) : count;
  if (count == 6 || (count != 8 && corners < 4)) return {CellShape::triangle, 3};
  return {CellShape::quadrilateral, 4};
}

CellKind volume_kind(std::vector<PlacedNode>& nodes) {
  const Index count = count_of(nodes);
  const Index corners = count > 8 ? bring_corners_forward(nodes, 3) : count;
  if (count == 10 || corners < 5) return {CellShape::tetrahedron, 4};
  if (count == 27 || corners >= 8) return {CellShape::hexahedron, 8};
  return corners == 5 ? CellKind{CellShape::pyramid, 5} : CellKind{CellShape::wedge, 6};
}

CellKind kind_of(std::vector<PlacedNode>& nodes, int dimension) {
  const Index count = count_of(nodes);
  if (count < 2) return {count == 0 ? CellShape::empty : CellShape::vertex, count};
  if (count == 2 || dimension == 1) {
    bring_corners_forward(nodes, 1);
    return {CellShape::line, 2};
  }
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

  order_corners(kind.shape, std::span(nodes).first(kind.corners));
  Cell cell{kind.shape, {}, {}};
  cell.corners.reserve(kind.corners);
  for (Index k = 0; k < count_of(nodes); ++k) {
    (k < kind.corners ? cell.corners : cell.others).push_back(nodes[k].node);
  }
  return cell;
}

}  // namespace acmg
