#include <gtest/gtest.h>

#include "analysis/plan.hpp"
#include "analysis/reuse.hpp"
#include "analysis/sample.hpp"
#include "analysis/structure.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

Traits traits_of(const Csr& a) {
  Traits traits;
  analyze(with_diagonal_first(a), {}, Choice::automatic, traits);
  return traits;
}

/// diag(row) A diag(column)
Csr in_units(Csr a, ConstVector row, ConstVector column) {
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) a.value[k] *= row[i] * column[a.column[k]];
  }
  return a;
}

TEST(Sample, TakesOneIndexFromEachPartAndNoRhythmOfAGrid) {
  const Buffer<Index> sample = sample_indices(64 * 100, 64);
  ASSERT_EQ(sample.size(), 64);
  for (Index s = 0; s < 64; ++s) EXPECT_EQ(sample[s] / 100, s);
  EXPECT_NEAR(sampled_share(1 << 20, 1024, [](Index i) { return i % 2 == 0; }), 0.5, 0.06);
  EXPECT_EQ(sample_indices(3, 64), all_indices(3));
}

TEST(DirichletRows, AreIdentityRowsAndPenaltiesButNotRowsInOtherUnits) {
  Csr a = grid::matrix(10);
  for (Offset k = a.start[3]; k < a.start[4]; ++k) a.value[k] *= a.column[k] == 3 ? 1e-20 : 0;
  a.value[CsrView(a).find(55, 55)] = 1e12;
  Buffer<double> units(a.rows, 1.0);
  units[77] = 1e9;
  a = in_units(a, Buffer<double>(a.rows, 1.0), units);
  EXPECT_TRUE(is_diagonally_decided(a, 77, 1e6));
  EXPECT_EQ(find_dirichlet_rows(a).rows, Buffer<Index>({3, 55}));
  EXPECT_EQ(find_dirichlet_rows(a, DirichletTest::identity).rows, Buffer<Index>{3});
  EXPECT_TRUE(find_dirichlet_rows(a, DirichletTest::off).rows.empty());
}

TEST(Traits, TellSymmetryUnitsAndSigns) {
  const Csr a = grid::matrix(40);
  const Buffer<double> ones(a.rows, 1.0);
  const Buffer<double> noise = grid::noise(a.rows);
  const auto units = tabulate<double>(a.rows, [&](Index i) { return std::pow(100, noise[i]); });
  const auto signs =
      tabulate<double>(a.rows, [&](Index i) { return std::copysign(1.0, noise[i]); });

  const Traits clean = traits_of(a);
  EXPECT_TRUE(clean.symmetric && clean.rows.often_zero());
  EXPECT_FALSE(clean.rows.suggests_units() || clean.rows.suggests_signs());
  EXPECT_FALSE(traits_of(grid::matrix(40, {.wind = 1e-4})).symmetric);
  EXPECT_TRUE(traits_of(in_units(a, units, units)).rows.suggests_units());
  EXPECT_TRUE(traits_of(in_units(a, signs, signs)).rows.suggests_signs());
  const Traits scaled_rows = traits_of(in_units(a, units, ones));
  EXPECT_TRUE(scaled_rows.columns.suggests_units());
  EXPECT_FALSE(scaled_rows.rows.suggests_units());
}

TEST(Traits, DoNotTakeHighOrderRowsBesideADirichletColumnForUnits) {
  // Rows that sum to zero with positive couplings, as those of second-order elements do. The first
  // two have lost one of these to a constraint, which takes their sum below minus the diagonal.
  constexpr Index n = 400;
  std::vector<Triplet> entries;
  for (Index i = 0; i < n; ++i) {
    entries.push_back({i, i, 1});
    for (const Index j : {i - 2, i - 1, i + 1, i + 2}) {
      if (j >= 0 && j < n) entries.push_back({i, j, std::abs(j - i) == 1 ? -2.0 : 1.5});
    }
  }
  const RowSumStatistics sums = traits_of(csr_from_triplets(n, n, entries)).rows;
  EXPECT_GT(sums.large_negative, 0);
  EXPECT_FALSE(sums.suggests_units());
}

TEST(Traits, OfALevelTellADirectionAndAFlow) {
  const auto of = [](const Csr& a) { return analyze_level(with_diagonal_first(a), {}, true); };
  const LevelTraits plain = of(grid::matrix(40, {.wind = 0.1}));
  EXPECT_FALSE(plain.anisotropic || plain.advection_rules);
  const LevelTraits windy = of(grid::matrix(40, {.wind = 50}));
  EXPECT_TRUE(windy.anisotropic && windy.advection_rules);
}

TEST(Traits, TellALocalNumberingFromAScatteredOne) {
  const Csr a = grid::matrix(40);
  const Buffer<char> nothing(a.rows, 0);
  const Buffer<Index> order = tabulate<Index>(a.rows, [&](Index i) { return i * 611 % a.rows; });
  EXPECT_TRUE(is_locally_numbered(a, nothing));
  EXPECT_FALSE(
      is_locally_numbered(submatrix(a, order, positions_in(order, a.rows), a.rows), nothing));
}

TEST(Plan, FollowsTheTraitsUnlessAnOptionSaysOtherwise) {
  Traits traits;
  traits.unknowns = 10000;
  EXPECT_EQ(choose_level(choose(traits, {}), 0, {}).prolongation, ProlongationKind::smoothed);
  EXPECT_EQ(choose_level(choose(traits, {}), 0, {.anisotropic = true}).sweep_factor, 2);
  const Plan told =
      choose(traits, {.strength_threshold = 0.6, .prolongation = ProlongationKind::tentative});
  const LevelPlan level = choose_level(told, 3, {true, true});
  EXPECT_EQ(level.smoothing_steps, 0);
  EXPECT_EQ(level.root_strength.threshold, 0.6);

  traits.symmetric = false;
  EXPECT_TRUE(choose(traits, {}).advective());
  traits = {
      .unknowns = 10000, .block_size = 3, .modes = 3, .mode_source = ModeSource::translations};
  EXPECT_TRUE(choose(traits, {}).search_near_nullspace);
  EXPECT_FALSE(choose(traits, {.near_nullspace_search = Choice::no}).search_near_nullspace);
  EXPECT_THROW(choose(traits, {.prolongation = ProlongationKind::advective}), Error);
  traits.unknowns = 30;
  EXPECT_TRUE(choose(traits, {}).direct);
}

TEST(ReuseCriterion, LooksAtTheShapeOfRowsAndNotTheirScale) {
  const Csr a = with_diagonal_first(grid::matrix(60));
  const ReuseCriterion criterion(a);
  const auto wavy = [](Index x, Index y) { return (x + y) % 2 == 0 ? 1.0 : 100.0; };
  EXPECT_FALSE(criterion.needs_rebuild(with_diagonal_first(
      grid::matrix(60, {.leak = 7, .conductivity = [](Index, Index) { return 7.0; }}))));
  EXPECT_TRUE(
      criterion.needs_rebuild(with_diagonal_first(grid::matrix(60, {.conductivity = wavy}))));
}

}  // namespace
}  // namespace acmg
