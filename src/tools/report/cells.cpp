#include "tools/report/cells.hpp"

#include <algorithm>
#include <functional>
#include <random>

namespace acmg {
namespace {

struct PlacedNode {
  Index node;
  Point at;
};

// ---- The shape ----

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
  std::vector<Point> rest;
  const Point centre = mean_of(nodes, &PlacedNode::at);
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
      result[k] += position * unit_axes[axis];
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

/// Also brings the corners forward. The commonest counts of nodes decide the shape, since strong
/// curvature can mislead the test for corners.
const ReferenceShape* shape_from(std::vector<PlacedNode>& nodes, int dimension) {
  const Index count = count_of(nodes);
  if (count < 2) return nullptr;
  if (count == 2 || dimension == 1) {
    bring_corners_forward(nodes, 1);
    return &reference_shape(CellShape::line);
  }
  if (dimension == 2 || count == 3 || (count == 4 && is_flat(nodes))) {
    if (count == 5) return nullptr;
    const Index corners = count > 5 ? bring_corners_forward(nodes, 2) : count;
    return find_shape(2, count == 6 || (count != 8 && corners < 4) ? 3 : 4);
  }
  const Index corners = count > 8 ? bring_corners_forward(nodes, 3) : count;
  if (count == 10 || corners < 5) return &reference_shape(CellShape::tetrahedron);
  return find_shape(3, count == 27 || corners >= 8 ? 8 : std::min(corners, 6));
}

// ---- The order of the corners ----

using Corners = std::span<PlacedNode>;

void order_around(Corners corners) {
  Point normal;
  for (const PlacedNode& corner : corners) {
    const Point candidate = cross(corners[1].at - corners[0].at, corner.at - corners[0].at);
    if (dot(candidate, candidate) > dot(normal, normal)) normal = candidate;
  }
  if (corners.size() == 3) {
    if (normal.z < 0) std::swap(corners[1], corners[2]);
    return;
  }
  const Point across = corners[0].at;
  const Point up = cross(normal.z < 0 ? -1 * normal : normal, across);
  const auto angle = [&](const PlacedNode& corner) {
    const double turn = std::atan2(dot(corner.at, up) / norm(normal), dot(corner.at, across));
    return std::isnan(turn) ? 0 : turn;
  };
  std::ranges::sort(corners, {}, angle);
}

/// The sum of the outer products of reference points with corners, measured from their centre. Its
/// determinant is in proportion to the volume of the affine cell that fits them best, which is
/// largest when the corners are in the right order, however the cell is stretched.
Tensor moment_of(Corners corners, std::span<const Point> reference) {
  Tensor moment;
  for (Index k = 0; k < count_of(corners); ++k)
    moment = moment + outer(reference[k], corners[k].at);
  return moment;
}

/// Swaps pairs of corners while that enlarges the volume, whatever its sign, and returns it.
double climb(Corners corners, std::span<const Point> reference) {
  Tensor moment = moment_of(corners, reference);
  double volume = std::abs(determinant(moment));
  for (std::size_t pass = 0, swaps = 1; swaps > 0 && pass < corners.size(); ++pass) {
    swaps = 0;
    for (std::size_t a = 1; a < corners.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        const Tensor next =
            moment + outer(reference[a] - reference[b], corners[b].at - corners[a].at);
        if (!(std::abs(determinant(next)) > (1 + 1e-9) * volume)) continue;
        std::swap(corners[a], corners[b]);
        moment = next;
        volume = std::abs(determinant(next));
        ++swaps;
      }
    }
  }
  return volume;
}

/// Every reference cell is its own image when x and y change places.
void mirror(Corners corners, std::span<const Point> reference) {
  for (std::size_t a = 1; a < corners.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      const Point image{reference[b].y, reference[b].x, reference[b].z};
      if (reference[a] == image) std::swap(corners[a], corners[b]);
    }
  }
}

/// What climb() returns for an affine image of the reference cell; no order gives more.
double volume_bound(Corners corners, std::span<const Point> reference) {
  const Point centre = mean_of(reference, std::identity{});
  Tensor own;
  Tensor ideal;
  for (const PlacedNode& corner : corners) own = own + outer(corner.at, corner.at);
  for (const Point& point : reference) ideal = ideal + outer(point, point - centre);
  return std::sqrt(std::max(determinant(own) * determinant(ideal), 0.0));
}

/// Swaps can stall at a twisted cell, so a poor fit starts again from other orders.
void order_by_volume(Corners corners, const ReferenceShape& shape) {
  const std::vector<Point>& reference = shape.vertices;
  constexpr int most_restarts = 8;
  const double good_enough = 0.9 * volume_bound(corners, reference);
  double best = climb(corners, reference);
  std::minstd_rand shuffler;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the output must repeat
  for (int restart = 0; restart < most_restarts && best < good_enough; ++restart) {
    std::vector<PlacedNode> trial(corners.begin(), corners.end());
    std::shuffle(trial.begin(), trial.end(), shuffler);
    if (const double volume = climb(trial, reference); volume > best) {
      best = volume;
      std::ranges::copy(trial, corners.begin());
    }
  }
  if (determinant(moment_of(corners, reference)) < 0) mirror(corners, reference);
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
  Cell cell{shape_from(nodes, dimension), {}, {}};
  const Corners corners(nodes.data(),
                        cell.shape != nullptr ? cell.shape->vertices.size() : nodes.size());
  if (corners.size() >= 3) {
    const Point centre = mean_of(corners, &PlacedNode::at);
    for (PlacedNode& corner : corners) corner.at = corner.at - centre;
    const bool is_solid = cell.shape != nullptr && cell.shape->dimension == 3;
    is_solid ? order_by_volume(corners, *cell.shape) : order_around(corners);
  }
  cell.corners.reserve(corners.size());
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    (k < corners.size() ? cell.corners : cell.others).push_back(nodes[k].node);
  }
  return cell;
}

}  // namespace acmg
