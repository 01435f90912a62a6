#include "schwarz/schwarz.hpp"

#include <gtest/gtest.h>

#include <set>

#include "core/parallel.hpp"
#include "schwarz/colouring.hpp"
#include "schwarz/subdomains.hpp"
#include "support/direct_solution.hpp"
#include "support/grid_operators.hpp"
#include "support/solver_runs.hpp"

namespace acmg {
namespace {

/// A grid cut into square tiles, with a constant on each as the coarse space.
struct Tiled {
  Tiled(Index side, Index tile, double wind)
      : a(grid::matrix(side, {.wind = wind})), tiles(side * side / (tile * tile)) {
    std::vector<Triplet> ones;
    for (Index i = 0; i < a.rows; ++i) {
      tile_of.push_back(i / side / tile * (side / tile) + i % side / tile);
      ones.push_back({i, tile_of[i], 1});
    }
    p = csr_from_triplets(a.rows, tiles, ones);
  }
  [[nodiscard]] Lists widened(int layers) const {
    return widen(a, group_by_label(tile_of, tiles), layers);
  }

  /// The Schwarz method on the widened tiles, through the solver.
  [[nodiscard]] Solver method(const std::string& options) const {
    Problem problem;
    problem.matrix = std::make_shared<Csr>(a);
    problem.coarsenings.emplace_back().prolongation = p;
    problem.subdomains = widened(0);
    return runs::set_up(problem, "max_levels=2 reordering=false preconditioner=" + options);
  }

  Csr a;
  Index tiles;
  Buffer<Index> tile_of;
  Csr p;
};

Buffer<double> applied(Solver& m, ConstVector in) {
  Buffer<double> out(in.size());
  m.apply(in, out);
  return out;
}

/// E (E^T A E)^-1 E^T r, straight from the definition.
Buffer<double> subspace_solution(const Csr& a, const Csr& e, ConstVector r) {
  const Csr restriction = transpose(e);
  return grid::times(
      e, test::direct_solution(multiply(restriction, multiply(a, e)), grid::times(restriction, r)));
}

Buffer<double> local_solution(const Csr& a, Indices nodes, ConstVector r) {
  std::vector<Triplet> ones;
  for (const Index node : nodes) ones.push_back({node, count_of(ones), 1});
  return subspace_solution(a, csr_from_triplets(a.rows, count_of(nodes), ones), r);
}

TEST(Subdomains, GrowByOneRingALayer) {
  const Tiled grid(15, 5, 0);
  EXPECT_EQ(grid.widened(0)[4].size(), 25);
  EXPECT_EQ(grid.widened(1)[4].size(), 25 + 20);
  EXPECT_EQ(grid.widened(2)[4].size(), 25 + 40 + 4);
  EXPECT_EQ(grid.widened(1000)[4].size(), 225);
}

TEST(Subdomains, DoNotGrowThroughADenseRow) {
  Tiled grid(30, 5, 0);
  const Lists before = grid.widened(2);
  std::vector<Triplet> ties;
  for (Index i = 1; i < 900; ++i) ties.insert(ties.end(), {{0, i, 1e-3}, {i, 0, 1e-3}});
  grid.a = add(1, grid.a, 1, csr_from_triplets(900, 900, ties));
  EXPECT_EQ(grid.widened(2).items, before.items);
}

TEST(Subdomains, OfOneColourAreUncoupled) {
  const Tiled grid(24, 4, 0);
  const Lists subdomains = grid.widened(2);
  const Lists reach = grid.widened(3);
  const Lists coupled = coupled_subdomains(grid.a, subdomains);
  EXPECT_LE(colour_classes(coupled).size(), 9);
  for (const Lists& classes : {colour_classes(coupled), wavefront_classes(coupled)}) {
    EXPECT_EQ(count_of(classes.items), grid.tiles);
    for (Index colour = 0; colour < classes.size(); ++colour) {
      std::set<Index> taken;
      for (const Index s : classes[colour]) {
        for (const Index node : reach[s]) EXPECT_FALSE(taken.contains(node));
        taken.insert(subdomains[s].begin(), subdomains[s].end());
      }
    }
  }
}

TEST(Wavefronts, KeepTheOrderOfAChainAndSeparateAClique) {
  Lists chain;
  Lists clique;
  for (Index i = 0; i < 20; ++i) {
    chain.push_back(std::array{std::min(i + 1, 19)});
    clique.push_back(all_indices(i));
  }
  const Lists classes = wavefront_classes(chain);
  for (Index colour = 0; colour < classes.size(); ++colour) {
    for (const Index i : classes[colour]) EXPECT_EQ(i % classes.size(), colour);
  }
  EXPECT_GT(classes.size(), 4);
  EXPECT_EQ(wavefront_classes(clique).items, all_indices(20));
  EXPECT_EQ(wavefront_classes(clique).size(), 20);
}

TEST(Subdomains, OfTheInterfaceMethodAreFacePairsAndCorners) {
  const Tiled grid(15, 5, 0);
  const Lists subdomains = interface_subdomains(grid.a, grid.tile_of, grid.tiles);
  int corners = 0;
  for (Index s = 0; s < subdomains.size(); ++s) corners += subdomains[s].size() == 1;
  EXPECT_EQ(corners, 4);
  EXPECT_EQ(subdomains.size(), 12 + 4);
  EXPECT_EQ(std::set<Index>(subdomains.items.begin(), subdomains.items.end()).size(), 225);
}

TEST(Schwarz, AdditiveIsTheSumOfItsSubspaces) {
  const Tiled grid(20, 5, 1);
  const Buffer<double> r = grid::noise(400);
  Buffer<double> expected = subspace_solution(grid.a, grid.p, r);
  const Lists subdomains = grid.widened(1);
  for (Index s = 0; s < grid.tiles; ++s) {
    add_scaled(1, local_solution(grid.a, subdomains[s], r), expected);
  }
  Solver m = grid.method("additive-schwarz");
  EXPECT_LT(grid::relative_distance(applied(m, r), expected), 1e-12);
}

TEST(Schwarz, MultiplicativeTakesOneSubspaceAfterAnother) {
  const Tiled grid(20, 5, 1);
  const Buffer<double> b = grid::noise(400);
  Buffer<double> x(400, 0.0);
  Buffer<double> r = b;
  const Lists subdomains = grid.widened(1);
  const Lists classes = colour_classes(coupled_subdomains(grid.a, subdomains));
  for (const Index s : classes.items) {
    add_scaled(1, local_solution(grid.a, subdomains[s], r), x);
    residual(grid.a, b, x, r);
  }
  Solver m = grid.method("multiplicative-schwarz coarse_space=false symmetric_schwarz=false");
  EXPECT_LT(grid::relative_distance(applied(m, b), x), 1e-12);
}

TEST(Schwarz, TransposesAreAdjointAndThreadsChangeNoBit) {
  const Tiled grid(80, 4, 1);
  const Buffer<double> u = grid::noise(grid.a.rows, 1);
  const Buffer<double> v = grid::noise(grid.a.rows, 2);
  for (const char* options :
       {"additive-schwarz", "multiplicative-schwarz symmetric_schwarz=false",
        "multiplicative-schwarz", "multilevel-schwarz", "interface-schwarz"}) {
    Solver m = grid.method(options);
    const Buffer<double> mv = applied(m, v);
    Buffer<double> transposed(u.size());
    m.apply_transposed(u, transposed);
    EXPECT_NEAR(dot(u, mv) / dot(v, transposed), 1, 1e-11) << options;
    m.options.threads = 3;
    EXPECT_EQ(applied(m, v), mv) << options;
  }
}

TEST(Schwarz, SweepingBackSquaresTheContraction) {
  const Tiled grid(24, 4, 0);
  const auto contraction = [&](const std::string& both_ways) {
    return grid
        .method("multiplicative-schwarz measure_contraction=true symmetric_schwarz=" + both_ways)
        .statistics()
        .contraction;
  };
  EXPECT_LT(contraction("false"), 0.9);
  EXPECT_NEAR(contraction("true"), std::pow(contraction("false"), 2), 1e-3);
}

}  // namespace
}  // namespace acmg
