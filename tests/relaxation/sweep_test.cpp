#include <gtest/gtest.h>

#include "core/instructions.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/splitting.hpp"
#include "linalg/triple_product.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

/// A forward sweep from zero in the sliced form, in the matrix's own order of nodes.
Buffer<double> sliced_sweep(const Diagonal& d, const SweepPlan& plan, ConstVector b) {
  SlicedMatrix<double> sliced;
  split_matrix(d, plan, sliced);
  const Indices place = plan.order.place;
  Buffer<double> load(plan.order.vector_length(), 0.0);
  for (Index i = 0; i < count_of(b); ++i) load[place[i]] = d.damping[i] * d.inverse[i] * b[i];
  Buffer<double> x(load.size(), 0.0);
  run_sweep<double>(
      {.out = x.data(), .b = load.data(), .matrix = &sliced, .parts = earlier_part, .x = x.data()},
      plan.order, 1);
  return tabulate<double>(count_of(b), [&](Index i) { return x[place[i]]; });
}

/// The textbook loop, in which each stretch sees only its own new values.
Buffer<double> plain_sweep(const Diagonal& d, const SweepOrder& order, ConstVector b) {
  const Csr& a = d.matrix;
  Buffer<double> result(b.size(), 0.0);
  for (const Range stretch : order.stretches) {
    Buffer<double> x(b.size(), 0.0);
    for (Index at = stretch.begin * slice_lanes; at < stretch.end * slice_lanes; ++at) {
      const Index i = order.node_at[at];
      if (i == none) continue;
      double sum = b[i];
      for (Index k = a.start[i]; k < a.start[i + 1]; ++k) sum -= a.value[k] * x[a.column[k]];
      result[i] = x[i] = d.damping[i] * sum / a.value[a.start[i]];
    }
  }
  return result;
}

TEST(Sweep, IsGaussSeidelWithinEachStretchOnEveryInstructionSet) {
  const Csr a = with_diagonal_first(grid::matrix(110, {.wind = 3}));
  const Buffer<double> inverse = invert_diagonal(a, {});
  const SweepPlan plan = plan_sweep(a);
  ASSERT_GT(plan.order.stretches.size(), 1);
  const Buffer<float> damping = guard_lagged_couplings(a, inverse, plan);
  const Diagonal d{a, inverse, damping};
  const Buffer<double> b = grid::noise(a.rows);
  for (const auto set : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
    const InstructionScope scope(set);
    EXPECT_LT(grid::relative_distance(sliced_sweep(d, plan, b), plain_sweep(d, plan.order, b)),
              1e-14);
  }
}

TEST(Sweep, DampsWhereTheColoursRunOut) {
  constexpr Index size = 100;
  std::vector<Triplet> entries;
  for (Index i = 0; i < size * size; ++i)
    entries.push_back({i / size, i % size, i % (size + 1) == 0 ? 1 : 0.9});
  const Csr a = with_diagonal_first(csr_from_triplets(size, size, entries));
  const Buffer<double> inverse = invert_diagonal(a, {});
  const SweepPlan plan = plan_sweep(a);
  const Buffer<float> damping = guard_lagged_couplings(a, inverse, plan);
  EXPECT_LT(damping.back(), 0.5);

  // A convergent sweep lowers the energy x . A x / 2 - x . b from its value of 0 at x = 0.
  Buffer<double> b(size, 0.0);
  std::fill(b.begin() + 64, b.end(), 1.0);
  const Buffer<double> x = sliced_sweep({a, inverse, damping}, plan, b);
  EXPECT_LT(dot(x, grid::times(a, x)) / 2, dot(x, b));
}

TEST(BlockDiagonal, InvertsAroundAnUnknownThatIsPadding) {
  const Csr a{1, 1, {0, 1}, {0}, {2, 0, 1, 0, 0, 0, 1, 0, 1}, {3, 3}};
  const Buffer<double> expected{1, 0, -1, 0, 0, 0, -1, 0, 2};
  EXPECT_LT(grid::relative_distance(invert_diagonal(a, {}), expected), 1e-15);
}

}  // namespace
}  // namespace acmg
