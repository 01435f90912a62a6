#include "support/direct_solution.hpp"

#include <Eigen/SparseLU>
#include <stdexcept>
#include <vector>

namespace acmg::test {

Buffer<double> direct_solution(const Csr& a, ConstVector b) {
  // Rows are scaled to a largest entry of 1, so that penalties do not mislead the pivoting.
  std::vector<Eigen::Triplet<double>> entries;
  Eigen::VectorXd rhs(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    double largest = 0;
    for (auto k = a.start[i]; k < a.start[i + 1]; ++k)
      largest = std::max(largest, std::abs(a.value[k]));
    for (auto k = a.start[i]; k < a.start[i + 1]; ++k)
      entries.emplace_back(i, a.column[k], a.value[k] / largest);
    rhs[i] = b[i] / largest;
  }
  Eigen::SparseMatrix<double> matrix(a.rows, a.rows);
  matrix.setFromTriplets(entries.begin(), entries.end());
  const Eigen::SparseLU<Eigen::SparseMatrix<double>> lu(matrix);
  if (lu.info() != Eigen::Success) throw std::runtime_error("direct_solution: a singular matrix");
  Eigen::VectorXd x = Eigen::VectorXd::Zero(a.rows);
  for (int step = 0; step < 2; ++step) {  // the second is iterative refinement
    const Eigen::VectorXd residual = rhs - matrix * x;
    x += Eigen::VectorXd(lu.solve(residual));
  }
  return {x.begin(), x.end()};
}

}  // namespace acmg::test
