#include "krylov/krylov.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "core/parallel.hpp"
#include "krylov/basis.hpp"
#include "krylov/spectrum.hpp"
#include "linalg/factorization.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

/// A matrix as an operator. It refers to the matrix.
class CsrOperator final : public Operator {
 public:
  explicit CsrOperator(const Csr& a) : a_(a) {}
  void apply(ConstVector in, Vector out) override { multiply(a_, in, out); }
  void apply_transposed(ConstVector in, Vector out) override { multiply(transpose(a_), in, out); }

 private:
  const Csr& a_;
};

class Multiple : public Operator {
 public:
  explicit Multiple(double factor) : factor_(factor) {}
  void apply(ConstVector in, Vector out) override { assign_scaled(factor_, in, out); }
  void apply_transposed(ConstVector in, Vector out) override { apply(in, out); }

 private:
  double factor_;
};

/// The inverse of a nearby matrix, rounded as a float cycle would be.
class RoughInverse : public Factorization {
 public:
  explicit RoughInverse(const Csr& a) : Factorization(a, false) {}
  void apply(ConstVector in, Vector out) override {
    Factorization::apply(in, out);
    const double size = max_norm(out);
    for (double& value : out) value = size * static_cast<float>(value / size);
  }
};

double wavy(Index x, Index y) {
  return 1 + 0.5 * std::sin(x + 2.0 * y);
}

Csr second_difference(Index n) {
  std::vector<Triplet> entries{{0, 0, 2}};
  for (Index i = 1; i < n; ++i) {
    entries.insert(entries.end(), {{i, i, 2}, {i, i - 1, -1}, {i - 1, i, -1}});
  }
  return csr_from_triplets(n, n, entries);
}

class Iteration : public testing::TestWithParam<decltype(&gmres)> {
 protected:
  KrylovResult run(Operator& m, const KrylovControl& control) {
    x.assign(b.size(), 0);
    CsrOperator matrix(a);
    return GetParam()(matrix, m, b, x, control);
  }
  Csr a = grid::matrix(30, {.wind = 0.2, .conductivity = wavy});
  RoughInverse nearby{grid::matrix(30, {.wind = 0.2})};
  Buffer<double> b = grid::noise(a.rows);
  Buffer<double> x;
};

TEST_P(Iteration, ReachesAndReportsTheTrueResidualAtAnyScale) {
  for (const double scale : {1.0, 1e-170, 1e170}) {
    assign_scaled(scale, grid::noise(a.rows), b);
    std::vector<double> history;
    const auto listen = [&](double residual) { history.push_back(residual / norm(b)); };
    const KrylovResult result = run(nearby, {1e-11 * norm(b), 60, 12, listen});
    EXPECT_EQ(result.stop, KrylovStop::converged);
    ASSERT_EQ(result.iterations, count_of(history));
    EXPECT_NEAR(grid::relative_distance(grid::times(a, x), b), history.back(), 1e-12);
    EXPECT_LE(history.back(), 1e-11);
  }
}

TEST_P(Iteration, StopsAtTheLimit) {
  const KrylovResult result = run(nearby, {0, 3, 50, {}});
  EXPECT_EQ(result.stop, KrylovStop::iteration_limit);
  EXPECT_EQ(result.iterations, 3);
}

TEST_P(Iteration, NeedsNoStepForAZeroLoad) {
  fill(b, 0);
  const KrylovResult result = run(nearby, {0, 3, 50, {}});
  EXPECT_EQ(result.stop, KrylovStop::converged);
  EXPECT_EQ(result.iterations, 0);
}

TEST_P(Iteration, KeepsNanOutOfTheSolution) {
  Multiple broken(NAN);
  EXPECT_EQ(run(broken, {1e-8, 100, 50, {}}).stop, KrylovStop::breakdown);
  EXPECT_EQ(max_norm(x), 0);
}

TEST_P(Iteration, ClaimsNoSolutionOfAnInconsistentSystem) {
  a = grid::matrix(4, {.leak = 0});
  b = grid::noise(a.rows);
  Factorization pinned(a, true);
  EXPECT_NE(run(pinned, {1e-8, 500, 50, {}}).stop, KrylovStop::converged);
  EXPECT_TRUE(std::isfinite(max_norm(x)));
}

TEST_P(Iteration, GivesTheSameBitsOnAnyThreadCount) {
  a = grid::matrix(190, {.wind = 1});
  b = grid::noise(a.rows);
  Multiple damped(0.1);
  const auto on = [&](int threads) {
    const ThreadScope scope(threads);
    run(damped, {0, 7, 50, {}});
    return x;
  };
  EXPECT_EQ(on(1), on(3));
}

INSTANTIATE_TEST_SUITE_P(Krylov, Iteration, testing::Values(gmres, bicgstab, stationary));

TEST(Gmres, EndsWithinAsManyStepsAsUnknowns) {
  const Csr a = second_difference(120);
  const Buffer<double> b = grid::noise(a.rows);
  Buffer<double> x(a.rows, 0.0);
  Multiple identity(1);
  CsrOperator matrix(a);
  EXPECT_EQ(gmres(matrix, identity, b, x, {1e-10, 120, 120, {}}).stop, KrylovStop::converged);
  EXPECT_LT(grid::relative_distance(grid::times(a, x), b), 1e-10);
}

TEST(Stationary, StopsWhenItDiverges) {
  Buffer<double> x(50, 0.0);
  Multiple too_long(1);
  const Csr a = second_difference(50);
  CsrOperator matrix(a);
  const KrylovResult result = stationary(matrix, too_long, grid::noise(50), x, {1e-8, 500, 0, {}});
  EXPECT_EQ(result.stop, KrylovStop::breakdown);
  EXPECT_LT(result.iterations, 20);
}

TEST(OrthogonalBasis, StaysOrthogonalThroughHeavyCancellation) {
  const Csr a = second_difference(200);
  const Buffer<double> first = grid::noise(a.rows);
  OrthogonalBasis<double> basis(a.rows, 1);
  basis.restart(first, {norm(first)});
  std::vector<Buffer<double>> earlier;
  for (int step = 0; step < 60; ++step) {
    const auto& last = earlier.emplace_back(basis.last().begin(), basis.last().end());
    assign_scaled(1e-4, grid::times(a, last), basis.candidate());
    add_scaled(1, last, basis.candidate());
    basis.extend();
    for (const auto& v : earlier) {
      ASSERT_LT(std::abs(dot(v, basis.last())), 1e-10 * norm(v) * basis.last_length()[0]);
    }
  }
}

TEST(Spectrum, FindsRichardsonsContraction) {
  const Csr a = second_difference(40);
  CsrOperator matrix(a);
  Multiple step(0.25);
  EXPECT_NEAR(energy_contraction(matrix, diagonal(a), step),
              (1 + std::cos(std::numbers::pi / 41)) / 2, 1e-4);
  Factorization exact(a, true);
  EXPECT_LT(energy_contraction(matrix, diagonal(a), exact), 1e-7);
}

TEST(Spectrum, FindsTheConditionNumberFromCgCoefficients) {
  // From the first unit vector, CG on the second difference has these in closed form.
  std::vector<double> alphas;
  std::vector<double> betas;
  for (double k = 1; k <= 30; ++k) {
    alphas.push_back(k / (k + 1));
    betas.push_back(alphas.back() * alphas.back());
  }
  EXPECT_NEAR(condition_from_cg(alphas, betas), std::pow(std::tan(std::numbers::pi / 62), -2),
              1e-8);
  EXPECT_TRUE(std::isnan(condition_from_cg({}, {})));
}

}  // namespace
}  // namespace acmg
