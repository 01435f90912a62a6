#include <gtest/gtest.h>

#include <numbers>

#include "core/instructions.hpp"
#include "relaxation/gauss_seidel.hpp"
#include "relaxation/polynomial.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

using Values = Buffer<double>;

/// A smoother on a matrix, with vectors in the matrix's own order and units.
struct Smoothing {
  Smoothing(const Csr& matrix, decltype(&make_gauss_seidel) make)
      : a(with_diagonal_first(matrix)),
        order(std::make_shared<SweepOrder>(order_for_sweeps(a))),
        sliced(a, order),
        smoother(make({sliced, {}, false, false, {}, {}, {}})),
        v{{*order, false, 1}, {*order, false, 1}, {*order, false, 1}} {}

  void set(const Values& b, const Values& x) {
    const Values placed = order->to_places(b, 0.0);
    for (Index p = 0; p < count_of(placed); ++p)
      v.b.data<double>()[p] = std::ldexp(placed[p], -sliced.exponents()[p]);
    std::ranges::copy(order->to_places(x, 0.0), v.x.data<double>());
  }
  Values read(SlicedVector& vector, bool is_scaled = false) const {
    return order->to_nodes(tabulate<double>(order->vector_length(), [&](Index p) {
      return std::ldexp(vector.data<double>()[p], is_scaled ? sliced.exponents()[p] : 0);
    }));
  }
  Values sweep(const Values& b, const Values& x, Direction direction) {
    set(b, x);
    smoother->smooth(sliced, v, direction);
    return read(v.x);
  }

  Csr a;
  std::shared_ptr<const SweepOrder> order;
  SlicedMatrix sliced;
  std::unique_ptr<Smoother> smoother;
  LevelVectors v;
};

/// The textbook loop, in which each stretch sees only its own new values.
Values plain_sweep(const Csr& a, const SweepOrder& order, ConstVector b, const Values& old,
                   bool forward) {
  Values result = old;
  for (const Stretch& stretch : order.stretches) {
    Values x = old;
    const Range lanes{stretch.slices.begin * slice_lanes, stretch.slices.end * slice_lanes};
    for (Index k = 0; k < lanes.size(); ++k) {
      const Index i = order.node_at[forward ? lanes.begin + k : lanes.end - 1 - k];
      if (i == none) continue;
      double sum = b[i];
      for (Offset e = a.start[i]; e < a.start[i + 1]; ++e) sum -= a.value[e] * x[a.column[e]];
      result[i] = x[i] += sum / a.leading_diagonal(i);
    }
  }
  return result;
}

TEST(GaussSeidel, IsTheTextbookSweepWithinEachStretchOnEveryInstructionSet) {
  Smoothing level(grid::matrix(110, {.wind = 3}), make_gauss_seidel);
  ASSERT_GT(level.order->stretches.size(), 1);
  const Values b = grid::noise(level.a.rows, 1);
  const Values x = grid::noise(level.a.rows, 2);
  for (const auto set : {InstructionSet::baseline, InstructionSet::avx2}) {
    const InstructionScope scope(set);
    for (const Direction direction : {Direction::forward, Direction::backward}) {
      const Values expected =
          plain_sweep(level.a, *level.order, b, x, direction == Direction::forward);
      EXPECT_LT(grid::relative_distance(level.sweep(b, x, direction), expected), 1e-14);
    }
  }
}

TEST(Smoothers, FromZeroAreTheirOwnSweepsAndLeaveATrueResidualIfAny) {
  for (const auto make : {make_gauss_seidel, make_jacobi, make_richardson, make_chebyshev}) {
    Smoothing level(grid::matrix(110, {.wind = 3}), make);
    const Values b = grid::noise(level.a.rows);
    Values x(b.size(), 0.0);
    for (int sweeps = 1; sweeps <= 3; ++sweeps) {
      x = level.sweep(b, x, Direction::forward);
      const bool has_residual = level.smoother->smooth_from_zero(level.sliced, level.v, sweeps);
      EXPECT_LT(grid::relative_distance(level.read(level.v.x), x), 1e-14);
      EXPECT_EQ(has_residual, make == make_gauss_seidel);
      if (!has_residual) continue;
      Values r(b.size());
      residual(level.a, b, x, r);
      EXPECT_LT(grid::relative_distance(level.read(level.v.residual, true), r), 1e-13);
    }
  }
}

TEST(GaussSeidel, DampsWhereTheColoursRunOut) {
  constexpr Index size = 100;
  std::vector<Triplet> entries;
  for (Index i = 0; i < size * size; ++i)
    entries.push_back({i / size, i % size, i % (size + 1) == 0 ? 1 : 0.9});
  Smoothing level(csr_from_triplets(size, size, entries), make_gauss_seidel);

  // A convergent sweep lowers the energy x . A x / 2 - x . b from its value of 0 at x = 0.
  Values b(size, 0.0);
  std::fill(b.begin() + 64, b.end(), 1.0);
  const Values x = level.sweep(b, Values(size, 0.0), Direction::forward);
  EXPECT_LT(dot(x, grid::times(level.a, x)) / 2, dot(x, b));
}

TEST(Chebyshev, DampsEachSineByThePolynomialOfTheFourthKind) {
  constexpr Index n = 200;
  std::vector<Triplet> entries{{0, 0, 2}};
  for (Index i = 1; i < n; ++i)
    entries.insert(entries.end(), {{i, i, 2}, {i, i - 1, -1}, {i - 1, i, -1}});
  Smoothing level(csr_from_triplets(n, n, entries), make_chebyshev);
  for (const int k : {20, 100, 190}) {
    const double angle = k * std::numbers::pi / (n + 1);
    const Values sine = tabulate<double>(n, [&](Index i) { return std::sin(angle * (i + 1)); });
    const Values error = level.sweep(Values(n, 0.0), sine, Direction::forward);
    // W_2(t) / 5, with the top of the spectrum taken a few percent above its 2.
    const double t = 1 - 2 * (1 - std::cos(angle)) / 2.07;
    EXPECT_NEAR(dot(error, sine) / dot(sine, sine), (4 * t * t + 2 * t - 1) / 5, 0.02) << k;
  }
}

}  // namespace
}  // namespace acmg
