// The invariants of `seeded` agglomeration, on random meshes.

#include "coarsening/seeded/seeded.hpp"
#include "coarsening/seeded/weights.hpp"
#include "core/parallel.hpp"
#include "mesh/shortest_paths.hpp"
#include "support/property.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/scalar_equation.hpp"

namespace acmg {
namespace {

using test::draw;

/// A pure Neumann problem, so that no row leaks.
struct RandomLevel {
  Mesh mesh;
  Csr matrix;

  RandomLevel() {
    const int dimension = draw(2, 3);
    mesh = fem::random_mesh({.dimension = dimension,
                             .cells = dimension == 2 ? draw(2, 16) : draw(2, 5),
                             .elements = static_cast<fem::RandomElements>(draw(0, 2)),
                             .seed = static_cast<std::uint32_t>(draw(1, 1000))});
    matrix = with_diagonal_first(fem::assemble_scalar(mesh, {}).matrix);
  }

  [[nodiscard]] CoarseningStep step(bool relax) const {
    PhaseTimer timer;
    return seeded_weights(matrix, {}, choose({}, {.relax_prolongation = relax}), 0, timer);
  }
};

TEST(Seeded, EachTentativeRowStartsWithTheNearestRoot) {
  test::expect_property(20, [] {
    const RandomLevel level;
    const CoarseningStep step = level.step(false);
    RC_ASSERT(2 * count_of(step.aggregates.roots) <= level.mesh.nodes);
    for (Index i = 0; i < level.mesh.nodes; ++i)
      RC_ASSERT(step.prolongation.weights.columns_of(i).front() == step.aggregates.nearest_root[i]);
  });
}

TEST(Seeded, RowsAreFloatsThatSumToExactlyOneAwayFromConstraints) {
  test::expect_property(20, [] {
    const Csr p = RandomLevel().step(draw(0, 1) == 1).prolongation.weights;
    for (Index i = 0; i < p.rows; ++i) {
      double sum = 0;
      for (Index k = p.start[i]; k < p.start[i + 1]; ++k) {
        RC_ASSERT(p.value[k] > 0);
        RC_ASSERT(p.value[k] == static_cast<float>(p.value[k]));
        sum += p.value[k];
      }
      RC_ASSERT(sum == 1);
    }
  });
}

/// The strong connections, pointing from each node to those that depend on it.
WeightedGraph reversed_edges(const StrongGraph& graph) {
  Csr lengths = csr_with_shape(graph.nodes(), graph.nodes());
  lengths.start[0] = 0;
  for (Index i = 0; i < graph.nodes(); ++i) {
    for (const Edge edge : graph[i]) {
      lengths.column.push_back(edge.node);
      lengths.value.push_back(1 / edge.strength());
    }
    lengths.start[i + 1] = count_of(lengths.column);
  }
  const Csr reversed = transpose(lengths);
  return {{reversed.start, reversed.column}, reversed.value};
}

TEST(Seeded, WeightsFallWithDistancesThatBoostGraphConfirms) {
  test::expect_property(12, [] {
    const RandomLevel level;
    const StrongGraph graph(level.matrix, level.matrix.value, threshold::scalar_strength);
    const Roots roots = pick_roots(graph, false);
    const Buffer<RootWeights> reach = tentative_weights(graph, roots);
    const WeightedGraph edges = reversed_edges(graph);
    ShortestPaths paths;
    for (Index s = 0; s < count_of(roots.nodes); ++s) {
      const Indices reached = paths.search(edges, Indices(roots.nodes).subspan(s, 1),
                                           [](Index, Index) { return true; });
      for (Index i = 0; i < graph.nodes(); ++i) {
        for (int q = 0; q < RootWeights::capacity; ++q) {
          if (reach[i].root[q] != s || i == roots.nodes[s]) continue;
          RC_ASSERT(std::ranges::count(reached, i) == 1);
          // A way of few edges may be a little longer than the shortest.
          const double stretch = 1 / (reach[i].weight[q] * paths.distance(i));
          RC_ASSERT(stretch > 0.999);
          RC_ASSERT(stretch < 2.9);
          if (q > 0) RC_ASSERT(reach[i].weight[q] <= reach[i].weight[q - 1]);
        }
      }
    }
  });
}

}  // namespace
}  // namespace acmg
