#include "multigrid/cycle.hpp"

#include <gtest/gtest.h>

#include "coarsening/seeded/seeded.hpp"
#include "krylov/spectrum.hpp"
#include "multigrid/smoothers.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

Cycle cycle_on(const Csr& matrix, const MethodOptions& options) {
  const Csr a = with_diagonal_first(matrix);
  Traits traits;
  analyze(a, {}, Choice::automatic, traits);
  const Plan plan = choose(traits, options);
  PhaseTimer timer;
  SeededCoarsening seeded(plan, timer);
  return {build_hierarchy(a, {}, plan, std::array<Coarsening*, 1>{&seeded}, {}, timer), options};
}

/// Every row of the table, so that a new smoother is tested with no more ado.
class EachSmoother : public testing::TestWithParam<int> {
 protected:
  static Buffer<double> noise(const Cycle& cycle, unsigned seed) {
    return cycle.matrix().order().to_places(grid::noise(cycle.matrix().unknowns(), seed), 0.0);
  }
  MethodOptions options{.precision = Precision::full, .coarse_size = 50, .smoother = GetParam()};
};

TEST_P(EachSmoother, MakesASymmetricCycleThatContracts) {
  Cycle cycle = cycle_on(grid::matrix(60), options);
  const Buffer<double> u = noise(cycle, 1);
  const Buffer<double> v = noise(cycle, 2);
  Buffer<double> mu(u.size());
  Buffer<double> mv(u.size());
  cycle.apply(u, mu);
  cycle.apply(v, mv);
  EXPECT_NEAR(dot(v, mu) / dot(u, mv), 1, 1e-9);
  EXPECT_LT(energy_contraction(cycle.matrix(), cycle.matrix().diagonal(), cycle), 0.8);
}

TEST_P(EachSmoother, HasAnAdjointInEveryShapeOfCycle) {
  for (const int corrections : {1, 2, Cycle::f_cycle}) {
    options.cycle = corrections;
    options.pre_sweeps = 2 - corrections;
    Cycle cycle = cycle_on(grid::matrix(110, {.wind = 2}), options);
    const Buffer<double> u = noise(cycle, 1);
    const Buffer<double> v = noise(cycle, 2);
    Buffer<double> mu(u.size());
    Buffer<double> transposed(u.size());
    cycle.apply(u, mu);
    cycle.apply_transposed(v, transposed);
    EXPECT_NEAR(dot(v, mu) / dot(u, transposed), 1, 1e-9) << corrections;
  }
}

TEST_P(EachSmoother, TreatsABatchInFloatAsSingleVectorsInDoubleAtAnyScale) {
  Csr a = grid::matrix(60, {.wind = 1});
  assign_scaled(1e-120, a.value, a.value);
  Cycle exact = cycle_on(a, options);
  options.precision = Precision::single;
  Cycle rounded = cycle_on(a, options);
  const Buffer<double> u = noise(exact, 1);
  Buffer<double> mu(u.size());
  exact.apply(u, mu);
  const auto scale = [](Index v) { return std::pow(1e30, v - 4); };
  const auto batch = tabulate<double>(count_of(u) * batch_width, [&](Index k) {
    return u[k / batch_width] * scale(k % batch_width);
  });
  Buffer<double> results(batch.size());
  rounded.apply(batch, results);
  for (Index v = 0; v < batch_width; ++v) {
    const auto own = tabulate<double>(
        count_of(u), [&](Index i) { return results[i * batch_width + v] / scale(v); });
    EXPECT_LT(grid::relative_distance(own, mu), 1e-4) << v;
  }
}

INSTANTIATE_TEST_SUITE_P(Cycle, EachSmoother, testing::Range(0, count_of(smoother_table())));

}  // namespace
}  // namespace acmg
