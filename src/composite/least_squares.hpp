#pragma once

#include <array>
#include <vector>

#include "mesh/point.hpp"

namespace acmg::composite {

/// A small overdetermined system X c = y, solved by its normal equations. One object serves many
/// systems in turn without allocating.
class LeastSquares {
 public:
  static constexpr int most_unknowns = 24;
  using Unknowns = std::array<double, most_unknowns>;

  /// Begins a system whose equations the caller then fills.
  void start(int equations, int unknowns);
  Vector equation(int row) {
    return Vector(equations_).subspan(static_cast<std::size_t>(row) * unknowns_, unknowns_);
  }

  /// Factors X^T X, scaled to a unit diagonal. Fails if a pivot is below `least_pivot`.
  bool factor(double least_pivot);

  /// The weight of each y in one unknown of the fit. Valid until the next call.
  const std::vector<double>& weights_for(int unknown);

  /// Returns the c that minimises |X c - y|, and leaves y - X c in y.
  Unknowns fit(Vector y) const;

 private:
  /// c = (X^T X)^-1 c
  void solve_normal(Unknowns& c) const;

  int rows_ = 0;
  int unknowns_ = 0;
  std::vector<double> equations_;
  std::vector<double> factor_;
  std::vector<double> scale_;
  std::vector<double> weights_;
};

/// The number of monomials of degree 1 to `degree`.
inline int monomial_count(int dimension, int degree) {
  const int in_plane = (degree + 1) * (degree + 2) / 2;
  return (dimension == 2 ? in_plane : in_plane * (degree + 3) / 3) - 1;
}

/// Writes weight times those monomials, by rising degree.
inline void write_monomials(const Point& x, int dimension, int degree, double weight, double* out) {
  const double* lower = &weight;
  std::array<int, 3> count{1, 1, 1};  // of the lower degree's monomials in axes 0 to a alone
  for (int n = 0; n < degree; ++n) {
    const double* const first = out;
    for (int a = 0; a < dimension; ++a) {
      for (int k = 0; k < count[a]; ++k) *out++ = x[a] * lower[k];
      count[a] = static_cast<int>(out - first);
    }
    lower = first;
  }
}

}  // namespace acmg::composite
