#include "schwarz/schwarz.hpp"

#include <gtest/gtest.h>

#include <set>

#include "core/parallel.hpp"
#include "krylov/spectrum.hpp"
#include "schwarz/colouring.hpp"
#include "schwarz/subdomains.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

/// A grid cut into square tiles, with a constant on each as the coarse space.
struct Tiled {
  Tiled(Index side, Index tile, double wind)
      : a(grid::matrix(side, {.wind = wind})),
        symmetric(wind == 0),
        tiles(side * side / (tile * tile)) {
    std::vector<Triplet> ones;
    for (Index i = 0; i < a.rows; ++i) {
      tile_of.push_back(i / side / tile * (side / tile) + i % side / tile);
      ones.push_back({i, tile_of[i], 1});
    }
    p = csr_from_triplets(a.rows, tiles, ones);
    p_transposed = transpose(p);
  }
  [[nodiscard]] Lists widened(int layers) const {
    return widen(a, group_by_label(tile_of, tiles), layers);
  }
  [[nodiscard]] LocalSolvers local() const { return {a, symmetric, widened(1)}; }
  [[nodiscard]] std::unique_ptr<Operator> coarse() const {
    return std::make_unique<CoarseSpace>(
        p, p_transposed, std::make_unique<Factorization>(galerkin_product(a, p), symmetric));
  }

  Csr a;
  bool symmetric;
  Index tiles;
  Buffer<Index> tile_of;
  Csr p;
  Csr p_transposed;
};

Buffer<double> applied(Operator& m, ConstVector in, Side side = Side::plain) {
  Buffer<double> out(in.size());
  apply_on_side(m, in, out, side);
  return out;
}

/// R^T (R A R^T)^-1 R r, straight from the definition.
Buffer<double> local_solution(const Csr& a, Indices nodes, ConstVector r) {
  std::vector<Triplet> ones;
  for (const Index node : nodes) ones.push_back({node, count_of(ones), 1});
  const Csr extension = csr_from_triplets(a.rows, count_of(nodes), ones);
  Factorization inverse(galerkin_product(a, extension), false);
  return grid::times(extension, applied(inverse, grid::times(transpose(extension), r)));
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
  const Lists classes = colour_classes(coupled_subdomains(grid.a, subdomains));
  EXPECT_EQ(count_of(classes.items), grid.tiles);
  EXPECT_LE(classes.size(), 9);
  for (Index colour = 0; colour < classes.size(); ++colour) {
    std::set<Index> taken;
    for (const Index s : classes[colour]) {
      for (const Index node : reach[s]) EXPECT_FALSE(taken.contains(node));
      taken.insert(subdomains[s].begin(), subdomains[s].end());
    }
  }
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
  Buffer<double> expected = applied(*grid.coarse(), r);
  const Lists subdomains = grid.widened(1);
  for (Index s = 0; s < grid.tiles; ++s) {
    add_scaled(1, local_solution(grid.a, subdomains[s], r), expected);
  }
  AdditiveSchwarz m(grid.local(), grid.coarse());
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
  MultiplicativeSchwarz m(grid.local(), nullptr, false);
  EXPECT_LT(grid::relative_distance(applied(m, b), x), 1e-12);
}

TEST(Schwarz, TransposesAreAdjointAndThreadsChangeNoBit) {
  const Tiled grid(80, 4, 1);
  const Buffer<double> u = grid::noise(grid.a.rows, 1);
  const Buffer<double> v = grid::noise(grid.a.rows, 2);
  const auto check = [&](Operator&& m) {
    const ThreadScope one(1);
    const Buffer<double> mv = applied(m, v);
    EXPECT_NEAR(dot(u, mv) / dot(v, applied(m, u, Side::transposed)), 1, 1e-11);
    const ThreadScope three(3);
    EXPECT_EQ(applied(m, v), mv);
  };
  check(AdditiveSchwarz(grid.local(), grid.coarse()));
  check(MultiplicativeSchwarz(grid.local(), grid.coarse(), false));
  check(MultiplicativeSchwarz(grid.local(), grid.coarse(), true));
}

TEST(Schwarz, SweepingBackSquaresTheContraction) {
  const Tiled grid(24, 4, 0);
  MultiplicativeSchwarz one_way(grid.local(), grid.coarse(), false);
  MultiplicativeSchwarz both_ways(grid.local(), grid.coarse(), true);
  const double contraction = energy_contraction(grid.a, one_way);
  EXPECT_LT(contraction, 0.9);
  EXPECT_NEAR(energy_contraction(grid.a, both_ways), contraction * contraction, 1e-3);
}

}  // namespace
}  // namespace acmg
