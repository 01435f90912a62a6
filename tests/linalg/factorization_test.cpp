#include "linalg/factorization.hpp"

#include <gtest/gtest.h>

#include "support/grid_operators.hpp"

namespace acmg {
namespace {

/// The verdict by which a Factorization decides whether it must pivot.
bool is_semidefinite(const Csr& a) {
  Csr scaled = with_diagonal_first(a);
  equilibrate(scaled, true, {}).apply_to(scaled);
  const auto magnitude = tabulate<double>(a.rows, [&](Index i) {
    double sum = 0;
    for (Offset k = scaled.start[i]; k < scaled.start[i + 1]; ++k) sum += std::abs(scaled.value[k]);
    return sum;
  });
  return judge_pivots(factor_on_diagonal(scaled).value(), magnitude).semidefinite;
}

using grid::noise;
using grid::relative_distance;
using grid::times;

Buffer<double> solved(Factorization& inverse, Buffer<double> b) {
  inverse.apply(b, b);
  return b;
}

double uneven(Index x, Index y) {
  return 1.3 + std::sin(x + 2.0 * y);
}

/// Pin-jointed bars between each point and the six before it: `bodies` free, rigid trusses.
Csr trusses(Index bodies, Index points, unsigned seed) {
  const Buffer<double> place = noise(3 * bodies * points, seed);
  std::vector<Triplet> stretch;
  Index bars = 0;
  for (Index i = 0; i < bodies * points; ++i) {
    for (Index j = std::max(i - 6, i / points * points); j < i; ++j, ++bars) {
      for (Index c = 0; c < 3; ++c) {
        const double along = place[3 * i + c] - place[3 * j + c];
        stretch.insert(stretch.end(), {{bars, 3 * i + c, along}, {bars, 3 * j + c, -along}});
      }
    }
  }
  const Csr b = csr_from_triplets(bars, 3 * bodies * points, stretch);
  return multiply(transpose(b), b);
}

void expect_generalised_inverse(const Csr& a, bool symmetric, std::size_t nullity) {
  Factorization inverse(a, symmetric);
  ASSERT_EQ(inverse.null_vectors().size(), nullity);
  ASSERT_EQ(inverse.left_null_vectors().size(), nullity);
  for (const auto& v : inverse.null_vectors()) EXPECT_LT(norm(times(a, v)), 1e-10 * norm(v));
  for (const auto& w : inverse.left_null_vectors()) {
    EXPECT_LT(norm(times(transpose(a), w)), 1e-10 * norm(w));
  }
  const Buffer<double> b = times(a, noise(a.rows));
  EXPECT_LT(relative_distance(times(a, solved(inverse, b)), b), 1e-8);
}

TEST(Factorization, SolvesInAnyUnits) {
  for (const double wind : {0.0, 3.0}) {
    Csr a = grid::matrix(20, {.wind = wind});
    const Buffer<double> x = noise(a.rows);
    Buffer<double> b = times(a, x);
    const auto unit = [](Index i) { return std::pow(10.0, 20 * (i % 5) - 40); };
    const auto row_unit = [&](Index i) { return unit(wind == 0 ? i : i / 7); };
    for (Index i = 0; i < a.rows; ++i) {
      b[i] *= row_unit(i);
      for (Index e = a.start[i]; e < a.start[i + 1]; ++e) {
        a.value[e] *= row_unit(i) * unit(a.column[e]);
      }
    }
    Factorization inverse(a, wind == 0);
    Buffer<double> found = solved(inverse, b);
    for (Index i = 0; i < a.rows; ++i) found[i] *= unit(i);
    EXPECT_LT(relative_distance(found, x), 1e-10) << "wind " << wind;
  }
}

TEST(Factorization, SolvesTheTransposedSystem) {
  const Csr a = grid::matrix(15, {.wind = 2});
  const Buffer<double> x = noise(a.rows);
  Buffer<double> b = times(transpose(a), x);
  Factorization(a, false).apply_transposed(b, b);
  EXPECT_LT(relative_distance(b, x), 1e-9);
}

TEST(Factorization, SolvesAnInterleavedBatchAndThenOneVector) {
  const Csr a = grid::matrix(9, {.wind = 2});
  const auto interleaved = [&](const auto& vector) {
    Buffer<double> batch(std::size_t{batch_width} * a.rows);
    for (int v = 0; v < batch_width; ++v) {
      for (Index i = 0; const double value : vector(v)) batch[i++ * batch_width + v] = value;
    }
    return batch;
  };
  Factorization inverse(a, false);
  const auto x = [&](int v) { return noise(a.rows, v); };
  const auto b = [&](int v) { return times(a, x(v)); };
  EXPECT_LT(relative_distance(solved(inverse, interleaved(b)), interleaved(x)), 1e-9);
  EXPECT_LT(relative_distance(solved(inverse, b(0)), x(0)), 1e-9);
}

TEST(Factorization, TakesEmptyAndZeroMatrices) {
  Factorization(Csr{}, true).apply({}, {});
  for (const bool symmetric : {true, false}) {
    Factorization inverse(csr_from_triplets(3, 3, std::vector<Triplet>{{1, 1, 4}}), symmetric);
    EXPECT_EQ(solved(inverse, {1, 2, 3}), (Buffer<double>{0, 0.5, 0}));
    EXPECT_TRUE(inverse.null_vectors().empty());
  }
}

TEST(Factorization, PivotsWhereTheMatrixIsIndefinite) {
  const std::vector<Triplet> saddle{{0, 1, 1}, {1, 0, 1}, {1, 2, 2}, {2, 1, 2}, {2, 2, 1}};
  Csr shifted = grid::matrix(20);
  for (double& value : shifted.value) value -= value > 0 ? 2.1 : 0;
  for (const Csr& a : {csr_from_triplets(3, 3, saddle), shifted}) {
    EXPECT_FALSE(is_semidefinite(a));
    expect_generalised_inverse(a, true, 0);
  }
}

TEST(Factorization, FindsTheNullspaceOfNeumannProblems) {
  for (const Index side : {2, 7, 100}) {
    expect_generalised_inverse(grid::matrix(side, {.leak = 0}), true, 1);
    expect_generalised_inverse(grid::matrix(side, {.leak = 0, .conductivity = uneven}), true, 1);
    expect_generalised_inverse(grid::matrix(side, {.leak = 0, .wind = 0.1}), false, 1);
    expect_generalised_inverse(grid::matrix(side, {.leak = 0, .wind = 5}), false, 1);
  }
}

TEST(Factorization, FindsSixRigidMotionsForEachBody) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    const Csr a = trusses(3, 40, seed);
    expect_generalised_inverse(a, true, 18);
    Factorization inverse(a, true);
    EXPECT_TRUE(is_semidefinite(a));
    const Buffer<double> u = noise(a.rows, 1);
    const Buffer<double> v = noise(a.rows, 2);
    EXPECT_NEAR(dot(u, solved(inverse, v)) / dot(v, solved(inverse, u)), 1, 1e-8);
  }
}

TEST(Factorization, TellsContrastFromSingularity) {
  const auto inclusion = [](Index x, Index y) { return x > 20 && y > 20 ? 1e8 : uneven(x, y); };
  EXPECT_EQ(Factorization(grid::matrix(80, {1, 0, inclusion}), true).null_vectors().size(), 0);
  EXPECT_EQ(Factorization(grid::matrix(80, {0, 0, inclusion}), true).null_vectors().size(), 1);
}

TEST(Factorization, TakesTheRoundingOfLargerTermsIntoAccount) {
  const Csr a = grid::matrix(10, {.leak = 1e-10});
  EXPECT_EQ(Factorization(a, true).null_vectors().size(), 0);
  EXPECT_EQ(Factorization(a, true, Buffer<double>(a.rows, 1e6)).null_vectors().size(), 1);

  const Csr only_rounding = csr_from_triplets(1, 1, std::vector<Triplet>{{0, 0, -1e-17}});
  Factorization inverse(only_rounding, true, Buffer<double>{1});
  EXPECT_TRUE(
      judge_pivots(factor_on_diagonal(only_rounding).value(), Buffer<double>{1}).semidefinite);
  EXPECT_EQ(solved(inverse, {1})[0], 0);
}

}  // namespace
}  // namespace acmg
