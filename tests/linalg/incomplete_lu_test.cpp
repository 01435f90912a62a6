#include "linalg/incomplete_lu.hpp"

#include <gtest/gtest.h>

#include "support/grid_operators.hpp"

namespace acmg {
namespace {

/// (LU)^-1 b, in the numbering of the matrix.
Buffer<double> solved(const IncompleteLu& factors, ConstVector b, int size = 1) {
  const auto unknown = [&](Index k) { return factors.nodes()[k / size] * size + k % size; };
  Buffer<double> work = tabulate<double>(count_of(b), [&](Index k) { return b[unknown(k)]; });
  factors.solve(work);
  Buffer<double> x(b.size());
  for (Index k = 0; k < count_of(b); ++k) x[unknown(k)] = work[k];
  return x;
}

/// A band of random blocks, whose factors have no fill.
Csr band(Index nodes, int size) {
  Csr a = collect_rows(nodes, nodes, [&](Index i, const auto& visit) {
    visit(i, 0);
    for (const Index j : {i + 2, i - 1, i + 1, i - 2}) {
      if (j >= 0 && j < nodes) visit(j, 0);
    }
  });
  a.block = {size, size};
  a.value = grid::noise(a.entries() * size * size);
  for (Index i = 0; i < nodes * size; ++i)
    a.block_at(a.start[i / size])[i % size * (size + 1)] = (i % 2 == 0 ? 4 : -4) * size;
  return a;
}

TEST(IncompleteLu, IsExactWhereThereIsNoFill) {
  for (const int size : {1, 2, 5}) {
    const Csr a = band(60, size);
    const IncompleteLu factors = IncompleteLu(a).factored(0, {}).value();
    const Buffer<double> x = grid::noise(a.scalar_rows(), 2);
    EXPECT_LT(grid::relative_distance(solved(factors, grid::times(a, x), size), x), 1e-13);
    EXPECT_LT(grid::relative_distance(
                  solved(factors.transposed(), grid::times(transpose(a), x), size), x),
              1e-13);
  }
}

TEST(IncompleteLu, IsExactAndTheSameForAnyThreadsOnWideFronts) {
  // Each row depends on two of the layer before, so the matrix is triangular.
  constexpr Index width = 20000;
  const Csr a = collect_rows(4 * width, 4 * width, [](Index i, const auto& visit) {
    visit(i, 3);
    for (const Index step : {0, 7}) {
      if (i >= width) visit((i / width - 1) * width + (i + step) % width, -1);
    }
  });
  const Buffer<double> x = grid::noise(a.rows);
  const auto with_threads = [&](int count) {
    const ThreadScope threads(count);
    return solved(IncompleteLu(a).factored(0, {}).value(), grid::times(a, x));
  };
  EXPECT_LT(grid::relative_distance(with_threads(3), x), 1e-14);
  EXPECT_EQ(with_threads(3), with_threads(1));
}

TEST(IncompleteLu, RefusesAPivotThatTurnsItsSignUntilTheShiftPreventsIt) {
  const IncompleteLu laid_out(with_diagonal_first(
      csr_from_triplets(2, 2, std::vector<Triplet>{{0, 0, 1}, {0, 1, 2}, {1, 0, 2}, {1, 1, 1}})));
  EXPECT_FALSE(laid_out.factored(0.9, {}));
  EXPECT_TRUE(laid_out.factored(1.1, {}));
}

}  // namespace
}  // namespace acmg
