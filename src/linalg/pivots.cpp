// Pivot k is w^T A v for w = L^-T e_k and v = U^-1 e_k, so its rounding error is about the unit
// roundoff times |w| |v| in the norm weighted by the rows' magnitudes. That, and not the pivot's
// size alone, tells a singular matrix from an ill-conditioned one.

#include <algorithm>
#include <cmath>
#include <random>

#include "linalg/factors.hpp"

namespace acmg {
namespace {

/// A pivot vanishes if it is at most this times |w| |v|: a few units of roundoff.
constexpr double rounding_share = 1e-15;
/// A negative pivot gets more benefit of the doubt: keeping it would make the inverse indefinite.
constexpr double negative_rounding_share = 1e-13;
/// Two probes can misjudge |w| |v| by orders of magnitude, so a pivot below this gets more.
constexpr double doubtful_share = 1e8 * rounding_share;
constexpr int quick_probes = 2;
constexpr int close_probes = 24;

/// Estimates the weighted norm of every column of (I + T)^-1 at once, from random probes.
Buffer<double> inverse_column_norms(const Csr& triangle, Indices order, ConstVector magnitude,
                                    int probes) {
  const Index n = triangle.rows;
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): results must repeat
  std::uniform_real_distribution<double> unit_variance(-std::sqrt(3.0), std::sqrt(3.0));
  Buffer<double> norms(n, 0.0);
  Buffer<double> probe(n);
  for (int count = 0; count < probes; ++count) {
    for (Index k = 0; k < n; ++k) probe[k] = unit_variance(random) * std::sqrt(magnitude[order[k]]);
    substitute_forward(triangle, probe);
    for (Index k = 0; k < n; ++k) norms[k] += probe[k] * probe[k];
  }
  for (double& norm : norms) norm = std::sqrt(norm / probes);
  return norms;
}

/// Each pivot over the size of the terms that cancelled in it.
Buffer<double> relative_pivots(const Factors& factors, ConstVector magnitude, int probes) {
  const Buffer<double> left =
      inverse_column_norms(factors.left(), factors.row_order, magnitude, probes);
  const Buffer<double> right =
      factors.upper.rows == 0
          ? left
          : inverse_column_norms(factors.right(), factors.column_order, magnitude, probes);
  Buffer<double> relative = factors.pivot;
  for (Index k = 0; k < count_of(relative); ++k) {
    if (relative[k] != 0) relative[k] /= left[k] * right[k];
  }
  return relative;
}

/// In a semidefinite matrix no pivot takes more from a later diagonal entry than that entry holds.
bool overdraws_diagonal(const Factors& factors, Index k) {
  constexpr double largest_entry = 4;  // of an equilibrated matrix, with a margin
  const Csr& l = factors.left();
  return std::any_of(l.value.begin() + l.start[k], l.value.begin() + l.start[k + 1],
                     [&](double x) { return x * x * std::abs(factors.pivot[k]) > largest_entry; });
}

}  // namespace

PivotVerdict judge_pivots(const Factors& factors, ConstVector magnitude) {
  Buffer<double> relative = relative_pivots(factors, magnitude, quick_probes);
  const auto doubtful = [](double pivot) { return std::abs(pivot) < doubtful_share; };
  if (std::ranges::any_of(relative, doubtful))
    relative = relative_pivots(factors, magnitude, close_probes);

  PivotVerdict verdict;
  for (Index k = 0; k < count_of(relative); ++k) {
    const bool vanishes = relative[k] >= -negative_rounding_share && relative[k] <= rounding_share;
    if (vanishes) verdict.vanishing.push_back(k);
    const bool negative = !vanishes && relative[k] < 0;
    const bool off_diagonal = factors.row_order[k] != factors.column_order[k];
    // Past a vanishing pivot, the choice of row is made among rounding errors.
    const bool needed_pivoting = off_diagonal && verdict.vanishing.empty();
    if (negative || needed_pivoting || overdraws_diagonal(factors, k)) verdict.semidefinite = false;
  }
  return verdict;
}

}  // namespace acmg
