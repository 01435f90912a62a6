#pragma once

#include <array>
#include <vector>

#include "linalg/lanes.hpp"
#include "mesh/point.hpp"

namespace acmg::composite {

/// One value of each of four equations or samples.
using Four = Lanes<double, 4>;

inline double sum_of(const Four& x) {
  return (x[0] + x[1]) + (x[2] + x[3]);
}

/// A small overdetermined system X c = y, solved by its normal equations. One object serves many
/// systems in turn without allocating. There is one at each node, and at that size Eigen's dynamic
/// matrices take several times as long.
class LeastSquares {
 public:
  static constexpr int most_unknowns = 36;
  using Unknowns = std::array<double, most_unknowns>;

  /// Begins a system whose equations the caller then fills.
  void start(int equations, int unknowns);
  double& at(int row, int unknown) {
    return factors_[(static_cast<std::size_t>(row / 4) * stride_ + unknown) * 4 + row % 4];
  }

  /// Equations 4 block to 4 block + 3, by unknown. Those past the last must be left 0.
  Four* four_equations(int block) { return reinterpret_cast<Four*>(&at(4 * block, 0)); }

  /// Factors X^T X, scaled to a unit diagonal. Fails if a pivot is below `least_pivot`.
  bool factor(double least_pivot);

  /// [combinations][equations]: the weight of each y in up to four combinations of the unknowns.
  /// Valid until the next call.
  ConstVector weights_for(std::span<const Unknowns> combinations);

  /// The same for the first `count` unknowns themselves.
  ConstVector weights_for_first(int count);

  /// Returns the c that minimises |X c - y|, and leaves y - X c in y.
  Unknowns fit(Vector y);

 private:
  using FourSolutions = std::array<Four, most_unknowns>;

  [[nodiscard]] int blocks() const { return (rows_ + 3) / 4; }
  void form_normal_matrix();
  bool eliminate(double least_pivot);

  /// c = (X^T X)^-1 c, and then the first `count` lanes of X c into `products_`.
  void solve_and_multiply(FourSolutions& c, int count);

  int rows_ = 0;
  int unknowns_ = 0;
  int stride_ = 0;  ///< the unknowns, rounded up to a multiple of 4
  std::vector<double> factors_;
  std::array<Unknowns, most_unknowns> upper_{};  ///< of X^T X, and then its factor U in U^T D^-1 U
  Unknowns inverse_pivot_{};
  std::vector<double> products_;
};

/// The number of monomials of degree 1 to `degree`.
inline int monomial_count(int dimension, int degree) {
  const int in_plane = (degree + 1) * (degree + 2) / 2;
  return (dimension == 2 ? in_plane : in_plane * (degree + 3) / 3) - 1;
}

/// Writes weight times those monomials, by rising degree.
template <class Real>
void write_monomials(const std::array<Real, 3>& x, int dimension, int degree, const Real& weight,
                     Real* out) {
  const Real* lower = &weight;
  std::array<int, 3> count{1, 1, 1};  // of the lower degree's monomials in axes 0 to a alone
  for (int n = 0; n < degree; ++n) {
    const Real* const first = out;
    for (int a = 0; a < dimension; ++a) {
      for (int k = 0; k < count[a]; ++k) *out++ = x[a] * lower[k];
      count[a] = static_cast<int>(out - first);
    }
    lower = first;
  }
}

}  // namespace acmg::composite
