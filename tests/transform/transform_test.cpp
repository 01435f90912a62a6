#include <gtest/gtest.h>

#include "coarsening/seeded/seeded.hpp"
#include "linalg/pattern_hash.hpp"
#include "support/grid_operators.hpp"
#include "transform/preparation.hpp"
#include "transform/system_transform.hpp"

namespace acmg {
namespace {

/// A grid with a row of the identity whose column is kept, a penalty, and zeros of both signs.
Csr constrained_grid() {
  Csr a = grid::matrix(30);
  for (Offset k = a.start[40]; k < a.start[41]; ++k) a.value[k] = a.column[k] == 40 ? 1 : 0;
  a.value[CsrView(a).find(500, 500)] = 1e20;
  a.value[CsrView(a).find(100, 101)] = 0.0;
  a.value[CsrView(a).find(101, 100)] = -0.0;
  return a;
}

Prepared prepared_from(const Csr& a, const MethodOptions& options = {}) {
  Problem problem;
  problem.matrix = Held<CsrView>(a);
  PhaseTimer timer;
  return prepare(problem, options, {}, timer);
}

TEST(UserMatrix, IsTheCallersExactlyFromItsTwoParts) {
  const Csr a = constrained_grid();
  for (const int block_size : {1, 3}) {
    for (const ScalingKind scaling : {ScalingKind::off, ScalingKind::diagonal}) {
      Prepared made = prepared_from(a, {.block_size = block_size,
                                        .scaling = scaling,
                                        .near_nullspace_search = Choice::no,
                                        .reordering = Choice::yes});
      const auto order = std::make_shared<SweepOrder>(order_for_sweeps(made.system.matrix));
      const SlicedMatrix finest(std::move(made.system.matrix), order);
      const Numbering numbering =
          made.system.numbering.with_rows(order->to_places(made.system.numbering.user_row, none));
      const Remainder remainder(a, *made.reduction, !made.scaling.empty());
      EXPECT_EQ(remainder.entries.entries(),
                scaling == ScalingKind::off ? 2 * (5 + 4) : a.entries());
      const UserMatrix user{finest, numbering, remainder};
      const Csr back = user.to_csr();
      EXPECT_TRUE(back.start == a.start && back.column == a.column && back.value == a.value);

      Buffer<double> x = grid::noise(a.rows);
      x[500] *= 1e-20;
      const Buffer<double> b = grid::noise(a.rows, 2);
      Buffer<double> expected(a.rows);
      residual(a, b, x, expected);
      Buffer<double> r(a.rows);
      std::array<Buffer<double>, 2> work{Buffer<double>(order->vector_length()),
                                         Buffer<double>(order->vector_length())};
      user.residual(b, x, r, work[0], work[1]);
      EXPECT_LT(grid::relative_distance(r, expected), 1e-15);
      EXPECT_LT(grid::relative_distance(user.transposed_product(x, work[0]),
                                        grid::times(transpose(a), x)),
                1e-15);
    }
  }
}

TEST(PatternHash, IgnoresValuesAndTheBaseButNoColumn) {
  const Csr a = grid::matrix(30);
  Csr from_one = grid::matrix(30, {.wind = 1});
  for (Offset& start : from_one.start) ++start;
  for (Index& column : from_one.column) ++column;
  CsrView view = from_one;
  view.start.base = view.column.base = 1;
  EXPECT_EQ(pattern_hash(view), pattern_hash(a));
  // One column up and another down, which a plain sum would miss.
  ++from_one.column[100];
  --from_one.column[200];
  EXPECT_NE(pattern_hash(view), pattern_hash(a));
}

TEST(Units, ThatAreMixedAreUndoneSoThatRowsSumToZeroAgain) {
  Csr a = grid::matrix(40, {.leak = 1e-3});
  const Buffer<double> noise = grid::noise(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      a.value[k] *= std::pow(1e3, noise[i] + noise[a.column[k]]);
  }
  const Csr scaled = prepared_from(a).system.matrix;
  const Buffer<double> sums = grid::times(scaled, Buffer<double>(a.rows, 1.0));
  for (Index i = 0; i < a.rows; ++i)
    ASSERT_LT(std::abs(sums[i]), 1e-3 * scaled.leading_diagonal(i));
}

TEST(NullSpace, HoldsTheConstantOfEachFloatingPart) {
  // No conductivity along a column of cells cuts the grid in two.
  const auto cut = [](Index x, Index) { return x == 20 ? 0.0 : 1.0; };
  const Csr whole = grid::matrix(40, {.leak = 0, .conductivity = cut});
  Prepared made = prepared_from(whole);
  PhaseTimer timer;
  SeededCoarsening seeded(made.findings.plan, timer);
  Cycle cycle(build_hierarchy(std::move(made.system.matrix), {}, made.findings.plan,
                              std::array<Coarsening*, 1>{&seeded}, {}, timer),
              {});
  const NullSpace found = find_null_space(cycle);
  EXPECT_EQ(found.right->dimension(), 2);
  const Indices row = made.system.numbering.user_row;
  Buffer<double> step = cycle.matrix().order().to_places(
      tabulate<double>(count_of(row), [&](Index i) { return row[i] % 40 < 20 ? 3.0 : -1.0; }), 0.0);
  found.right->remove_from(step);
  EXPECT_LT(max_norm(step), 1e-10);
}

}  // namespace
}  // namespace acmg
