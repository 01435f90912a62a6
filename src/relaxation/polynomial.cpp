#include "relaxation/polynomial.hpp"

#include <cmath>

#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// D^-1 A, given the blocks of D^-1.
class ScaledMatrix {
 public:
  ScaledMatrix(const Csr& a, ConstVector scaling) : a_(a), scaling_(scaling) {}

  [[nodiscard]] const Csr& matrix() const { return a_; }
  [[nodiscard]] ConstVector scaling() const { return scaling_; }

  void scale(double factor, ConstVector in, Vector out) const {
    multiply_by_blocks(factor, scaling_, a_.block.height, in, out);
  }

  /// Powers approach it from below, hence the margin.
  [[nodiscard]] double largest_eigenvalue() const {
    constexpr int steps = 30;
    constexpr double margin = 1.05;
    Buffer<double> x = tabulate<double>(a_.scalar_rows(), [](Index i) { return noise(i); });
    Buffer<double> y(x.size());
    double growth = 1;
    for (int step = 0; step < steps; ++step) {
      multiply(a_, x, y);
      scale(1, y, y);
      growth = norm(y);
      if (growth == 0) return 1;
      assign_scaled(1 / growth, y, x);
    }
    return margin * growth;
  }

 private:
  const Csr& a_;
  ConstVector scaling_;
};

/// `degree` steps of Chebyshev's iteration of the fourth kind from zero (J. Lottes, "Optimal
/// polynomial smoothers for multigrid V-cycles"). Its first step is 4/3 over `top`.
class Polynomial : public Operator {
 public:
  Polynomial(const ScaledMatrix& scaled, int degree, double top)
      : scaled_(scaled),
        degree_(degree),
        top_(top),
        step_(scaled.matrix().scalar_rows()),
        residual_(step_.size()) {}

  void apply(ConstVector in, Vector out) override {
    scaled_.scale(4 / (3 * top_), in, out);
    if (degree_ > 1) assign_scaled(1, out, step_);
    for (int k = 1; k < degree_; ++k) {
      residual(scaled_.matrix(), in, out, residual_);
      scaled_.scale((8.0 * k + 4) / ((2.0 * k + 3) * top_), residual_, residual_);
      assign_scaled((2.0 * k - 1) / (2.0 * k + 3), step_, step_);
      add_scaled(1, residual_, step_);
      add_scaled(1, step_, out);
    }
  }

  void apply_transposed(ConstVector in, Vector out) override {
    if (!transposed_) {
      transposed_matrix_ = transpose(scaled_.matrix());
      transposed_scaling_ = transpose_blocks(scaled_.scaling(), scaled_.matrix().block.height);
      transposed_ = std::make_unique<Polynomial>(
          ScaledMatrix(transposed_matrix_, transposed_scaling_), degree_, top_);
    }
    transposed_->apply(in, out);
  }

 private:
  ScaledMatrix scaled_;
  int degree_;
  double top_;
  Buffer<double> step_;
  Buffer<double> residual_;
  Csr transposed_matrix_;
  Buffer<double> transposed_scaling_;
  std::unique_ptr<Polynomial> transposed_;
};

std::unique_ptr<Operator> single_step(const ScaledMatrix& scaled, double step) {
  return std::make_unique<Polynomial>(scaled, 1, 4 / (3 * step));
}

}  // namespace

std::unique_ptr<Operator> make_richardson(const Csr& a, ConstVector inverse_diagonal) {
  const ScaledMatrix scaled(a, inverse_diagonal);
  return single_step(scaled, 1 / scaled.largest_eigenvalue());
}

std::unique_ptr<Operator> make_jacobi(const Csr& a, ConstVector inverse_diagonal, double damping) {
  const ScaledMatrix scaled(a, inverse_diagonal);
  return single_step(scaled, damping > 0 ? damping : 4 / (3 * scaled.largest_eigenvalue()));
}

std::unique_ptr<Operator> make_chebyshev(const Csr& a, ConstVector inverse_diagonal) {
  constexpr int degree = 2;
  const ScaledMatrix scaled(a, inverse_diagonal);
  return std::make_unique<Polynomial>(scaled, degree, scaled.largest_eigenvalue());
}

}  // namespace acmg
