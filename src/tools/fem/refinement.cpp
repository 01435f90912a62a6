#include "tools/fem/refinement.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "core/error.hpp"
#include "linalg/triplets.hpp"
#include "tools/fem/shape.hpp"

namespace acmg::fem {
namespace {

/// For each midpoint of a shape, all the pairs of vertices that it lies halfway between.
using Diagonals = std::vector<std::vector<Midpoint>>;

Diagonals diagonals_of(const ReferenceShape& shape) {
  Diagonals diagonals(shape.midpoints.size());
  for (int a = 0; a < shape.vertex_count(); ++a) {
    for (int b = 0; b < a; ++b) {
      diagonals[shape.node_at({a, b}) - shape.vertex_count()].emplace_back(a, b);
    }
  }
  return diagonals;
}

/// make(shape) for every shape, indexed by Shape.
template <class Make>
auto for_all_shapes(const Make& make) {
  std::vector<decltype(make(reference_shape(Shape::line)))> table;
  for (int shape = 0; shape <= static_cast<int>(Shape::pyramid); ++shape) {
    table.push_back(make(reference_shape(static_cast<Shape>(shape))));
  }
  return table;
}

/// Numbers the midpoints as they are met, knowing each by the lowest of its diagonals.
class MidpointNumbering {
 public:
  explicit MidpointNumbering(Index vertices) : known_(vertices), count_(vertices) {
    for (Index v = 0; v < vertices; ++v) weights_.push_back({v, v, 1});
  }

  Index number(Indices vertices, const std::vector<Midpoint>& diagonals) {
    std::pair<Index, Index> key{INT32_MAX, INT32_MAX};
    for (const auto& [a, b] : diagonals) {
      key = std::min<std::pair<Index, Index>>(key, std::minmax(vertices[a], vertices[b]));
    }
    for (const auto& [other, node] : known_[key.first]) {
      if (other == key.second) return node;
    }
    known_[key.first].emplace_back(key.second, count_);
    const double weight = 0.5 / count_of(diagonals);
    for (const auto& [a, b] : diagonals) {
      weights_.push_back({count_, vertices[a], weight});
      weights_.push_back({count_, vertices[b], weight});
    }
    return count_++;
  }

  [[nodiscard]] Csr interpolation() const {
    return csr_from_triplets(count_, count_of(known_), weights_);
  }

 private:
  std::vector<std::vector<std::pair<Index, Index>>> known_;
  std::vector<Triplet> weights_;
  Index count_;
};

Table interpolate(const Csr& p, const Table& coarse) {
  Table fine = Table::zeros(p.rows, coarse.columns);
  for (Index i = 0; i < p.rows; ++i) {
    for (Offset k = p.start[i]; k < p.start[i + 1]; ++k) {
      for (Index c = 0; c < fine.columns; ++c) fine[i][c] += p.value[k] * coarse[p.column[k]][c];
    }
  }
  return fine;
}

/// The second-order mesh, and the interpolation to its nodes.
std::pair<Mesh, Csr> add_midpoints(const Mesh& mesh, SecondOrder kind) {
  check_mesh(mesh);
  constexpr std::int64_t most_growth = 10;
  checked_count(most_growth * std::ssize(mesh.elements.items), "element nodes after refinement");
  const std::vector<Diagonals> diagonals = for_all_shapes(diagonals_of);
  MidpointNumbering numbering(mesh.nodes);
  Lists elements;
  std::vector<Index> nodes;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices vertices = mesh.elements[e];
    const ReferenceShape& shape = shape_of(mesh, e);
    if (count_of(vertices) != shape.vertex_count()) {
      fail(Fault::mesh, "element {} is of second order; only first-order meshes can be refined",
           e + 1);
    }
    nodes.assign(vertices.begin(), vertices.end());
    const int count = kind == SecondOrder::complete ? count_of(shape.midpoints) : shape.edges;
    for (int m = 0; m < count; ++m) {
      nodes.push_back(numbering.number(vertices, diagonals[static_cast<int>(shape.shape)][m]));
    }
    elements.push_back(nodes);
  }
  Csr p = numbering.interpolation();
  Mesh result{mesh.dimension, p.rows, std::move(elements), interpolate(p, mesh.coordinates)};
  return {std::move(result), std::move(p)};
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
  auto [fine, interpolation] = add_midpoints(ordered, SecondOrder::complete);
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
  return {std::move(fine), std::move(parent), std::move(interpolation)};
}

Mesh second_order(const Mesh& mesh, SecondOrder kind) {
  return add_midpoints(mesh, kind).first;
}

}  // namespace acmg::fem
