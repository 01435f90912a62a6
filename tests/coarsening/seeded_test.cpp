// The invariants of `seeded` agglomeration, on random meshes.

#include "coarsening/seeded/seeded.hpp"
#include "coarsening/seeded/weights.hpp"
#include "core/parallel.hpp"
#include "linalg/triplets.hpp"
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
    graph.for_each_edge(i, [&](Index j, float strength) {
      lengths.column.push_back(j);
      lengths.value.push_back(1 / strength);
    });
    lengths.start[i + 1] = count_of(lengths.column);
  }
  const Csr reversed = transpose(lengths);
  return {{reversed.start, reversed.column}, reversed.value};
}

TEST(Seeded, WeightsFallWithDistancesThatBoostGraphConfirms) {
  test::expect_property(12, [] {
    const RandomLevel level;
    const StrongGraph graph(level.matrix, level.matrix.value, {});
    const Roots roots = pick_roots(graph, {});
    const Buffer<RootWeights> reach = tentative_weights(graph, roots, false);
    const WeightedGraph edges = reversed_edges(graph);
    ShortestPaths paths;
    // Each node's weights times their distances, which would all be the same for shortest ways.
    std::vector<std::vector<double>> products(graph.nodes());
    for (Index s = 0; s < count_of(roots.nodes); ++s) {
      const Indices reached = paths.search(edges, Indices(roots.nodes).subspan(s, 1),
                                           [](Index, Index) { return true; });
      for (Index i = 0; i < graph.nodes(); ++i) {
        if (roots.nearest[i].root == s && i != roots.nodes[s]) {
          RC_ASSERT(roots.nearest[i].distance > 0.999 * paths.distance(i));
          RC_ASSERT(roots.nearest[i].distance < 2.9 * paths.distance(i));
        }
        for (int q = 0; q < RootWeights::capacity; ++q) {
          if (reach[i].root[q] != s || i == roots.nodes[s]) continue;
          RC_ASSERT(std::ranges::count(reached, i) == 1);
          if (paths.distance(i) > 0) products[i].push_back(reach[i].weight[q] * paths.distance(i));
          if (q > 0) RC_ASSERT(reach[i].weight[q] <= reach[i].weight[q - 1]);
        }
      }
    }
    // A way of few edges may be a little longer than the shortest.
    for (const std::vector<double>& own : products) {
      if (!own.empty()) RC_ASSERT(std::ranges::max(own) < 2.9 * std::ranges::min(own));
    }
  });
}

TEST(Seeded, ACoarseRowKeepsMoreCouplingsUnlessItHasOneOfTheWrongSign) {
  const auto degree = [](double wrong, StrengthRule rule) {
    const std::vector<Triplet> row{{0, 0, 2}, {0, 1, -1}, {0, 2, -0.25}, {0, 3, wrong},
                                   {1, 1, 1}, {2, 2, 1},  {3, 3, 1}};
    const Csr a = csr_from_triplets(4, 4, row);
    return StrongGraph(a, a.value, rule).degree(0);
  };
  const Plan plan = choose({}, {});
  EXPECT_EQ(degree(0, plan.strength(0)), 1);
  EXPECT_EQ(degree(0, plan.strength(1)), 2);
  EXPECT_EQ(degree(0.1, plan.strength(1)), 1);
}

}  // namespace
}  // namespace acmg
