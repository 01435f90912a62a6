#ifndef ACMG_NO_GPL

#include "linalg/umfpack.hpp"

#include <gtest/gtest.h>

#include "linalg/complex_form.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

/// The error of a solve with the factors.
double error_of(const Factors& factors, const Csr& a) {
  const Buffer<double> x = grid::noise(a.rows);
  const Buffer<double> b = grid::times(a, x);
  auto y = tabulate<double>(a.rows, [&](Index k) { return b[factors.row_order[k]]; });
  substitute_forward(factors.left(), y);
  for (Index k = 0; k < a.rows; ++k) y[k] /= factors.pivot[k];
  substitute_backward(factors.right(), y);
  return grid::relative_distance(
      y, tabulate<double>(a.rows, [&](Index k) { return x[factors.column_order[k]]; }));
}

/// With entries of all phases, and a diagonal that is often zero.
Csr random_real_form() {
  Csr real = grid::matrix(12);
  Csr imaginary = real;
  real.value = grid::noise(real.entries(), 2);
  imaginary.value = grid::noise(real.entries(), 3);
  for (Index i = 0; i < real.rows; i += 5) {
    const Offset k = CsrView(real).find(i, i);
    real.value[k] = imaginary.value[k] = 0;
  }
  return real_form(real, imaginary);
}

TEST(Umfpack, FactorsARealFormByPairs) {
  const Csr a = random_real_form();
  const Factors factors = factor_by_umfpack(a);
  EXPECT_LT(error_of(factors, a), 1e-10);
  for (Index k = 0; k < a.rows; k += 2)
    ASSERT_EQ(factors.row_order[k] / 2, factors.row_order[k + 1] / 2);
}

TEST(Umfpack, TakesNoOtherMatrixForARealForm) {
  Csr a = random_real_form();
  EXPECT_TRUE(is_real_form(a));
  a.value.back() += 1e-7;
  EXPECT_FALSE(is_real_form(a));
  EXPECT_LT(error_of(factor_by_umfpack(a), a), 1e-10);
  EXPECT_FALSE(is_real_form(grid::matrix(12)));
}

TEST(Umfpack, LeavesBothPivotsOfAComplexNullVectorToVanish) {
  const Csr free = grid::matrix(12, {.leak = 0});
  const Csr a = real_form(free, free);
  EXPECT_EQ(judge_pivots(factor_by_umfpack(a), filled(a.rows, 16.0)).vanishing.size(), 2);
}

}  // namespace
}  // namespace acmg

#endif
