#include "composite/least_squares.hpp"

#include <Eigen/Cholesky>

namespace acmg::composite {
namespace {

using MatrixView = Eigen::Map<Eigen::MatrixXd>;
using ConstMatrixView = Eigen::Map<const Eigen::MatrixXd>;
using VectorView = Eigen::Map<Eigen::VectorXd>;

}  // namespace

void LeastSquares::start(int equations, int unknowns) {
  rows_ = equations;
  unknowns_ = unknowns;
  equations_.resize(static_cast<std::size_t>(equations) * unknowns);
  factor_.resize(static_cast<std::size_t>(unknowns) * unknowns);
  scale_.resize(unknowns);
}

bool LeastSquares::factor(double least_pivot) {
  if (rows_ < unknowns_) return false;
  const ConstMatrixView transposed(equations_.data(), unknowns_, rows_);
  MatrixView normal(factor_.data(), unknowns_, unknowns_);
  normal.setZero();
  normal.selfadjointView<Eigen::Lower>().rankUpdate(transposed);

  // The floor keeps a column of rounding errors from being scaled up into a sound one.
  VectorView scale(scale_.data(), unknowns_);
  scale = (normal.diagonal().array() + 1e-20 * normal.diagonal().maxCoeff()).rsqrt();
  normal = scale.asDiagonal() * normal * scale.asDiagonal();
  const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> cholesky(normal);
  return cholesky.info() == Eigen::Success &&
         (normal.diagonal().array().square() >= least_pivot).all();
}

void LeastSquares::solve_normal(Unknowns& c) const {
  const ConstMatrixView lower(factor_.data(), unknowns_, unknowns_);
  const Eigen::Map<const Eigen::ArrayXd> scale(scale_.data(), unknowns_);
  // A fixed alignment fixes the order of Eigen's vectorised sums.
  Eigen::Matrix<double, Eigen::Dynamic, 1, 0, most_unknowns> x =
      VectorView(c.data(), unknowns_).array() * scale;
  lower.triangularView<Eigen::Lower>().solveInPlace(x);
  lower.triangularView<Eigen::Lower>().transpose().solveInPlace(x);
  VectorView(c.data(), unknowns_) = x.array() * scale;
}

const std::vector<double>& LeastSquares::weights_for(int unknown) {
  Unknowns dual{};
  dual[unknown] = 1;
  solve_normal(dual);
  weights_.resize(rows_);
  VectorView(weights_.data(), rows_).noalias() =
      ConstMatrixView(equations_.data(), unknowns_, rows_).transpose() *
      VectorView(dual.data(), unknowns_);
  return weights_;
}

LeastSquares::Unknowns LeastSquares::fit(Vector y) const {
  const ConstMatrixView transposed(equations_.data(), unknowns_, rows_);
  Unknowns c{};
  VectorView solution(c.data(), unknowns_);
  VectorView data(y.data(), rows_);
  solution.noalias() = transposed * data;
  solve_normal(c);
  data.noalias() -= transposed.transpose() * solution;
  return c;
}

}  // namespace acmg::composite
