// From the caller's mesh, in whatever state it comes, to clean first-order elements.
#include <algorithm>
#include <utility>

#include "composite/recovered/element_mesh.hpp"
#include "composite/recovered/vertex_order.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "mesh/cells.hpp"

namespace acmg::composite {
namespace {

/// Each neighbour of such a node samples all the others.
constexpr Index largest_valence = 5000;

/// Moves the points into the unit ball about the first, with axes such that a flat mesh lies in
/// the first two. Returns the dimension that they span.
int align_and_scale(ElementMesh& mesh) {
  Buffer<Point>& points = mesh.points;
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
  mesh.keeps_axes = !flat || std::abs(normal[2]) >= 1 - 1e-14;
  if (!mesh.keeps_axes) axes = {along, unit(across), Point{}};
  parallel_for(mesh.vertices(), [&](Index v) {
    const Point d = (1 / extent) * (points[v] - first);
    points[v] = {dot(d, axes[0]), dot(d, axes[1]), dot(d, axes[2])};
  });
  mesh.extent = extent;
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

void sort_vertices_along_curve(ElementMesh& mesh) {
  auto order = tabulate<std::pair<std::uint64_t, Index>>(
      mesh.vertices(), [&](Index v) { return std::pair(curve_position(mesh.points[v]), v); });
  std::ranges::sort(order);
  const Index count = mesh.vertices();
  mesh.points = tabulate<Point>(count, [&](Index v) { return mesh.points[order[v].second]; });
  mesh.node_of = tabulate<Index>(count, [&](Index v) { return mesh.node_of[order[v].second]; });
}

/// The cells that are not lines or facets left over from elsewhere.
Buffer<Index> solid_cells(const Cells& cells) {
  if (cells.dimension < 2) fail(Fault::refused, "it needs a plane or a solid, not a line");
  return indices_where(cells.size(), [&](Index cell) {
    const Index corners = count_of(cells.nodes[cell]);
    if (corners > cells.dimension && find_shape(cells.dimension, corners, 1) == nullptr) {
      fail(Fault::refused, "it needs elements of first order, and one has {} nodes in {}D", corners,
           cells.dimension);
    }
    return corners > cells.dimension;
  });
}

void take_vertices(const Mesh& given, const Cells& cells, Indices solids, ElementMesh& mesh) {
  Buffer<char> used(given.nodes, 0);
  for (const Index cell : solids) {
    for (const Index node : cells.nodes[cell]) used[node] = 1;
  }
  mesh.node_of = indices_where(given.nodes, [&](Index node) { return used[node] != 0; });
  mesh.points = tabulate<Point>(count_of(mesh.node_of), [&](Index v) {
    return point_of(given.coordinates, mesh.node_of[v]);
  });
}

void take_elements(const Cells& cells, Indices solids, ElementMesh& mesh) {
  const Buffer<Index> vertex_of = positions_in(mesh.node_of, cells.at_node.size());
  const auto lowest_vertex = [&](Index k) {
    Index lowest = INT32_MAX;
    for (const Index node : cells.nodes[solids[k]]) lowest = std::min(lowest, vertex_of[node]);
    return lowest;
  };
  const Buffer<Index> order = follow(
      group_by_label(tabulate<Index>(count_of(solids), lowest_vertex), mesh.vertices()).items,
      solids);
  mesh.origin = follow(order, cells.element);
  Lists& elements = mesh.elements;
  elements.start = tabulate<Index>(count_of(order) + 1, [&](Index e) {
    return e > 0 ? count_of(cells.nodes[order[e - 1]]) : 0;
  });
  elements.items.resize(counts_to_offsets(elements.start, "element nodes"));
  PerThread<VertexOrder> orders;
  const auto take = [&](Range range) {
    orders.local().forget_last();
    for (Index e = range.begin; e < range.end; ++e) {
      const std::span corners(&elements.items[elements.start[e]], elements[e].size());
      std::ranges::transform(cells.nodes[order[e]], corners.begin(),
                             [&](Index node) { return vertex_of[node]; });
      orders.local().arrange(mesh.shape(e), mesh.points, corners);
    }
  };
  parallel_ranges(elements.size(), take, element_grain);
}

void require_volumes(const ElementMesh& mesh, int base) {
  PerThread<ElementValues> workspaces;
  const auto check = [&](Index e) {
    ElementValues& at = workspaces.local();
    if (!mesh.evaluate(e, 1, at) ||
        !(norm(at.gradients(0)[2]) * norm(at.node(1) - at.node(0)) < 1e12)) {
      fail(Fault::refused, "element {} is flat; check its nodes and their coordinates",
           mesh.origin[e] + base);
    }
  };
  parallel_for(mesh.elements.size(), check, element_grain);
}

}  // namespace

ElementMesh element_mesh_of(const Mesh& given, int base) {
  if (given.coordinates.empty()) fail(Fault::refused, "it needs the coordinates of the nodes");
  Cells cells = cells_of(given);
  const auto is_large = [&](Index cell) { return cells.nodes[cell].size() > 3; };
  // Some callers give the dimension of the space that their triangles lie in.
  if (cells.dimension == 3 && std::ranges::none_of(all_indices(cells.size()), is_large))
    cells.dimension = 2;
  for (Index node = 0; node < given.nodes; ++node) {
    if (cells.valence(node) > largest_valence) {
      fail(Fault::refused, "{} elements meet at one node, which is past the limit of {}",
           cells.valence(node), largest_valence);
    }
  }
  const Buffer<Index> solids = solid_cells(cells);
  if (solids.empty()) fail(Fault::refused, "it needs elements with an area or a volume");
  ElementMesh mesh;
  take_vertices(given, cells, solids, mesh);
  mesh.dimension = align_and_scale(mesh);
  if (mesh.dimension != cells.dimension) {
    fail(Fault::refused, "it needs a plane or a solid, not {}",
         mesh.dimension > cells.dimension ? "a curved surface" : "elements that are all flat");
  }
  for (int k = 0; k <= most_corners; ++k) mesh.shapes[k] = find_shape(mesh.dimension, k, 1);
  sort_vertices_along_curve(mesh);
  take_elements(cells, solids, mesh);
  require_volumes(mesh, base);
  mesh.connect();
  return mesh;
}

}  // namespace acmg::composite
