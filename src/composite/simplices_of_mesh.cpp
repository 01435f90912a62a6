// From the caller's mesh, in whatever state it comes, to clean triangles or tetrahedra.
#include <algorithm>
#include <utility>

#include "composite/simplices.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

using Corners = std::array<Index, 4>;

/// Moves the points into the unit ball about the first, with axes such that a flat mesh lies in
/// the first two. Returns the dimension that they span.
int align_and_scale(Simplices& simplices) {
  Buffer<Point>& points = simplices.points;
  const Point first = points.front();
  const auto farthest = [&](const auto& offset) {
    Point best{};
    for (const Point& x : points) {
      const Point d = offset(x - first);
      if (dot(d, d) > dot(best, best)) best = d;
    }
    return best;
  };
  const Point longest = farthest([](const Point& d) { return d; });
  const double extent = norm(longest);
  const Point along = unit(longest);
  const Point across = farthest([&](const Point& d) { return d - dot(d, along) * along; });
  if (!(norm(across) > 1e-12 * extent)) return 1;
  const Point normal = unit(cross(along, across));
  const double thickness = norm(farthest([&](const Point& d) { return dot(d, normal) * normal; }));
  const bool flat = thickness <= 1e-6 * norm(across);

  // The caller's axes are kept where possible: stretched cells tend to follow them.
  std::array<Point, 3> axes = unit_axes;
  if (flat) axes[2] = {};
  if (flat && std::abs(normal[2]) < 1 - 1e-14) axes = {along, unit(across), Point{}};
  parallel_for(simplices.vertices(), [&](Index v) {
    const Point d = (1 / extent) * (points[v] - first);
    points[v] = {dot(d, axes[0]), dot(d, axes[1]), dot(d, axes[2])};
  });
  simplices.extent = extent;
  return flat ? 2 : 3;
}

/// The position along a Z-shaped space-filling curve.
std::uint64_t curve_position(const Point& x) {
  constexpr int bits = 12;
  std::uint64_t position = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const auto cell = static_cast<std::uint64_t>((x[axis] + 1.001) * 0.499 * (1 << bits));
    for (int bit = 0; bit < bits; ++bit) position |= (cell >> bit & 1) << (3 * bit + axis);
  }
  return position;
}

void sort_vertices_along_curve(Simplices& simplices) {
  auto order = tabulate<std::pair<std::uint64_t, Index>>(simplices.vertices(), [&](Index v) {
    return std::pair(curve_position(simplices.points[v]), v);
  });
  std::ranges::sort(order);
  const Index count = simplices.vertices();
  simplices.points =
      tabulate<Point>(count, [&](Index v) { return simplices.points[order[v].second]; });
  simplices.node_of =
      tabulate<Index>(count, [&](Index v) { return simplices.node_of[order[v].second]; });
}

void take_vertices(const Mesh& mesh, Index corners, Simplices& simplices) {
  Buffer<char> used(mesh.nodes, 0);
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    if (count_of(mesh.elements[e]) != corners) continue;
    for (const Index node : mesh.elements[e]) used[node] = 1;
  }
  simplices.node_of = indices_where(mesh.nodes, [&](Index node) { return used[node] != 0; });
  for (const Index node : simplices.node_of)
    simplices.points.push_back(point_of(mesh.coordinates, node));
}

void take_elements(const Mesh& mesh, Simplices& simplices) {
  const Buffer<Index> vertex_of = positions_in(simplices.node_of, mesh.nodes);
  const int corners = simplices.corners();
  const auto sorted = tabulate<Corners>(mesh.elements.size(), [&](Index e) {
    Corners vertices{none, none, none, INT32_MAX};
    if (count_of(mesh.elements[e]) != corners) return vertices;
    for (int k = 0; k < corners; ++k) vertices[k] = vertex_of[mesh.elements[e][k]];
    std::ranges::sort(vertices);
    return vertices;
  });
  const Lists by_lowest_vertex =
      group_by_label(tabulate<Index>(count_of(sorted), [&](Index e) { return sorted[e][0]; }),
                     simplices.vertices());
  simplices.elements.items.reserve(by_lowest_vertex.items.size() * corners);
  for (Index v = 0; v < simplices.vertices(); ++v) {
    const Indices group = by_lowest_vertex[v];
    for (auto e = group.begin(); e != group.end(); ++e) {
      if (std::any_of(group.begin(), e, [&](Index f) { return sorted[f] == sorted[*e]; })) continue;
      simplices.elements.push_back(Indices(sorted[*e]).first(corners));
      simplices.origin.push_back(*e);
    }
  }
}

void require_volumes(const Simplices& simplices, int base) {
  parallel_for(simplices.elements.size(), [&](Index e) {
    const Indices corner = simplices.elements[e];
    const double edge = norm(simplices.points[corner[1]] - simplices.points[corner[0]]);
    const ShapeFunctions shape = simplices.shape(e);
    if (!(norm(shape.gradient[2]) * edge < 1e12)) {
      fail(Fault::refused, "element {} is flat; check its nodes and their coordinates",
           simplices.origin[e] + base);
    }
  });
}

bool face_is_shared(const Simplices& simplices, Index element, int opposite) {
  const Indices corner = simplices.elements[element];
  const auto face_vertex = [&](int k) { return corner[k < opposite ? k : k + 1]; };
  const Index second = face_vertex(1);
  const Index last = face_vertex(simplices.dimension - 1);
  return std::ranges::any_of(simplices.stars[face_vertex(0)], [&](Index other) {
    bool has_second = false;
    bool has_last = false;
    for (const Index v : simplices.elements[other]) {
      has_second |= v == second;
      has_last |= v == last;
    }
    return has_second && has_last && other != element;
  });
}

}  // namespace

Simplices simplices_of(const Mesh& mesh, int base) {
  if (mesh.coordinates.empty()) fail(Fault::refused, "it needs the coordinates of the nodes");
  Index corners = 0;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    corners = std::max(corners, count_of(mesh.elements[e]));
  }
  if (corners != 3 && corners != 4) {
    fail(Fault::refused, "it needs linear triangles or tetrahedra, not elements of {} nodes",
         corners);
  }
  Simplices simplices;
  take_vertices(mesh, corners, simplices);
  simplices.dimension = align_and_scale(simplices);
  if (simplices.corners() != corners || (corners == 4 && mesh.dimension == 2)) {
    fail(Fault::refused, "it needs triangles in a plane or tetrahedra, not {}",
         corners == 4 ? "quadrilaterals" : "a line or a curved surface");
  }
  sort_vertices_along_curve(simplices);
  take_elements(mesh, simplices);
  require_volumes(simplices, base);
  simplices.connect();
  simplices.boundary_faces = tabulate<std::uint8_t>(simplices.elements.size(), [&](Index e) {
    int faces = 0;
    for (int k = 0; k < corners; ++k) faces |= face_is_shared(simplices, e, k) ? 0 : 1 << k;
    return faces;
  });
  return simplices;
}

}  // namespace acmg::composite
