// Matrices large enough for the factorizations by dense blocks.

#include <gtest/gtest.h>

#include "core/system.hpp"
#include "linalg/factorization.hpp"
#include "linalg/fill.hpp"
#include "linalg/suitesparse.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

constexpr Index side = 19;
constexpr Index rows = side * side * side;

/// Seven points on a cube with insulated walls, and a wind along each axis.
Csr cube(double shift, double wind = 0) {
  std::vector<Triplet> entries;
  for (Index i = 0; i < rows; ++i) {
    entries.push_back({i, i, shift});
    for (const Index stride : {1, side, side * side}) {
      if (i / stride % side == 0) continue;
      const Index j = i - stride;
      entries.insert(entries.end(), {{j, j, 1}, {j, i, -1}, {i, i, 1 + wind}, {i, j, -1 - wind}});
    }
  }
  return csr_from_triplets(rows, rows, entries);
}

void expect_solves(const Csr& a, bool symmetric, std::size_t nullity) {
  Factorization factors(a, symmetric);
  EXPECT_EQ(factors.null_vectors().size(), nullity);
  const Buffer<double> b = grid::times(a, grid::noise(rows));
  Buffer<double> x(rows);
  factors.apply(b, x);
  EXPECT_LT(grid::relative_distance(grid::times(a, x), b), 1e-9);
  const Buffer<double> c = grid::times(transpose(a), grid::noise(rows));
  factors.apply_transposed(c, x);
  EXPECT_LT(grid::relative_distance(grid::times(transpose(a), x), c), 1e-9);
}

TEST(LargeFactors, OfDefiniteSingularAndIndefiniteMatrices) {
  ASSERT_GT(estimate_factor_cost(cube(1), true).flops, blocked_factor_flops);
  expect_solves(cube(0.01), true, 0);
  expect_solves(cube(0), true, 1);
  expect_solves(cube(-0.5), true, 0);
}

TEST(LargeFactors, OfNonsymmetricMatrices) {
  expect_solves(cube(0.01, 2), false, 0);
  expect_solves(cube(0, 0.1), false, 1);
}

TEST(LargeFactors, LeaveTheHostsRandomNumbersAlone) {
  const auto next_after = [](const auto& interruption) {
    srandom(7);
    random();
    interruption();
    return random();
  };
  EXPECT_EQ(next_after([] {
              const MetisScope metis;
              srandom(1);
            }),
            next_after([] {}));
}

TEST(FactorCost, OfAFullMatrixIsThatOfDenseElimination) {
  constexpr Index n = 90;
  const Csr full = collect_rows(n, n, [](Index, const auto& visit) {
    for (Index j = 0; j < n; ++j) visit(j, 1);
  });
  const FactorCost cost = estimate_factor_cost(full, false);
  EXPECT_EQ(cost.entries, n * (n + 1) / 2.0);
  EXPECT_NEAR(cost.flops, 2.0 * n * n * n / 3, 0.05 * cost.flops);
  EXPECT_TRUE(cost.fits());
  EXPECT_FALSE((FactorCost{1, 1, 2 * free_memory()}.fits()));
}

}  // namespace
}  // namespace acmg
