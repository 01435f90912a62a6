#include "tools/fem/refinement.hpp"

#include <algorithm>
#include <vector>

#include "core/error.hpp"
#include "tools/fem/shape.hpp"

namespace acmg::fem {
namespace {

/// For each midpoint of a shape, the vertices around it.
Lists midpoint_vertices(const ReferenceShape& shape) {
  Lists around;
  for (const Midpoint& midpoint : shape.midpoints)
    around.push_back(shape.vertices_around(midpoint));
  return around;
}

/// make(shape) for every shape, indexed by Shape.
std::vector<Lists> for_all_shapes(Lists (*make)(const ReferenceShape&)) {
  std::vector<Lists> table;
  std::ranges::transform(reference_shapes(), std::back_inserter(table), make);
  return table;
}

/// Adds a node at the mean of some others, which are sorted so that their order changes no bit.
void add_mean_node(Mesh& mesh, std::span<Index> nodes) {
  std::ranges::sort(nodes);
  Table& coordinates = mesh.coordinates;
  for (Index c = 0; c < coordinates.columns; ++c) {
    double mean = 0;
    for (const Index node : nodes) mean += coordinates[node][c] / count_of(nodes);
    coordinates.values.push_back(mean);
  }
  mesh.nodes = ++coordinates.rows;
}

/// The children that touch no vertex of their parent. A tetrahedron's share its diagonal 02-13, in
/// Bey's order, which keeps a structured mesh structured.
std::vector<std::vector<Midpoint>> inner_children(Shape shape) {
  switch (shape) {
    case Shape::triangle:
      return {{{1, 2}, {0, 2}, {0, 1}}};
    case Shape::tetrahedron:
      return {{{0, 1}, {0, 2}, {0, 3}, {1, 3}},
              {{0, 1}, {0, 2}, {1, 2}, {1, 3}},
              {{0, 2}, {0, 3}, {1, 3}, {2, 3}},
              {{0, 2}, {1, 2}, {1, 3}, {2, 3}}};
    case Shape::prism:
      return {{{1, 2}, {0, 2}, {0, 1}, {1, 5}, {0, 5}, {0, 4}},
              {{1, 5}, {0, 5}, {0, 4}, {4, 5}, {3, 5}, {3, 4}}};
    case Shape::pyramid:
      return {{{3, 4}, {2, 4}, {1, 4}, {0, 4}, {0, 2}},
              {{0, 1}, {0, 2}, {0, 4}, {1, 4}},
              {{1, 2}, {0, 2}, {1, 4}, {2, 4}},
              {{2, 3}, {0, 2}, {2, 4}, {3, 4}},
              {{3, 0}, {0, 2}, {3, 4}, {0, 4}}};
    default:
      return {};
  }
}

/// Each child as nodes of the second-order element. One is the parent shrunk towards each vertex.
Lists children_of(const ReferenceShape& shape) {
  Lists children;
  std::vector<Index> child;
  for (int corner = 0; corner < shape.vertex_count(); ++corner) {
    child.clear();
    for (int v = 0; v < shape.vertex_count(); ++v) child.push_back(shape.node_at({corner, v}));
    children.push_back(child);
  }
  for (const std::vector<Midpoint>& midpoints : inner_children(shape.shape)) {
    child.clear();
    for (const Midpoint& midpoint : midpoints) child.push_back(shape.node_at(midpoint));
    children.push_back(child);
  }
  return children;
}

/// Orders each tetrahedron's vertices so that 02-13 is its shortest diagonal: cutting along another
/// would make the children ever flatter.
void put_shortest_diagonals_first(Mesh& mesh) {
  constexpr double clearly_shorter = 1 - 1e-9;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    if (mesh.dimension != 3 || mesh.elements[e].size() != 4) continue;
    Index* v = &mesh.elements.items[mesh.elements.start[e]];
    const auto diagonal = [&](int a, int b, int c) {
      return norm(position(mesh, v[0]) + position(mesh, v[a]) - position(mesh, v[b]) -
                  position(mesh, v[c]));
    };
    if (diagonal(1, 2, 3) < clearly_shorter * diagonal(2, 1, 3)) std::swap(v[1], v[2]);
    if (diagonal(3, 1, 2) < clearly_shorter * diagonal(2, 1, 3)) std::swap(v[3], v[2]);
  }
}

}  // namespace

Refinement refine(const Mesh& mesh) {
  check_mesh(mesh);
  Mesh ordered = mesh;
  put_shortest_diagonals_first(ordered);
  Mesh fine = second_order(ordered);
  const Lists parents = std::exchange(fine.elements, {});
  const std::vector<Lists> children_by_shape = for_all_shapes(children_of);
  Buffer<Index> parent;
  for (Index e = 0; e < parents.size(); ++e) {
    const Lists& children = children_by_shape[static_cast<int>(shape_of(mesh, e).shape)];
    for (Index child = 0; child < children.size(); ++child) {
      for (const Index local : children[child]) fine.elements.items.push_back(parents[e][local]);
      fine.elements.start.push_back(count_of(fine.elements.items));
      parent.push_back(e);
    }
  }
  return {std::move(fine), std::move(parent)};
}

Mesh second_order(const Mesh& mesh, SecondOrder kind) {
  check_mesh(mesh);
  constexpr std::int64_t most_growth = 10;
  checked_count(most_growth * std::ssize(mesh.elements.items), "element nodes after refinement");
  const std::vector<Lists> around_by_shape = for_all_shapes(midpoint_vertices);
  Mesh result{mesh.dimension, mesh.nodes, {}, mesh.coordinates};
  // A midpoint is known by its lowest vertex and the one opposite: known[lowest][k] = (opposite,
  // node).
  std::vector<std::vector<std::pair<Index, Index>>> known(mesh.nodes);
  std::vector<Index> nodes;
  std::vector<Index> around;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const ReferenceShape& shape = shape_of(mesh, e);
    nodes.assign(mesh.elements[e].begin(), mesh.elements[e].end());
    if (count_of(nodes) != shape.vertex_count()) {
      fail(Fault::mesh, "element {} is of second order; only first-order meshes can be refined",
           e + 1);
    }
    const int count = kind == SecondOrder::complete ? count_of(shape.midpoints) : shape.edges;
    for (int m = 0; m < count; ++m) {
      around.clear();
      for (const Index v : around_by_shape[static_cast<int>(shape.shape)][m])
        around.push_back(nodes[v]);
      const auto lowest = std::ranges::min_element(around) - around.begin();
      auto& met = known[around[lowest]];
      auto found = std::ranges::find(met, around[lowest ^ 1], &std::pair<Index, Index>::first);
      if (found == met.end()) {
        found = met.insert(found, {around[lowest ^ 1], result.nodes});
        add_mean_node(result, around);
      }
      nodes.push_back(found->second);
    }
    result.elements.push_back(nodes);
  }
  return result;
}

}  // namespace acmg::fem
