// Eigen's ConjugateGradient, with acmg as its preconditioner.
#include <Eigen/IterativeLinearSolvers>
#include <acmg/eigen.hpp>
#include <cmath>
#include <iostream>

#include "poisson.h"

int main() {
  using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
  Poisson p = poisson_create(201);
  const Sparse a =
      Eigen::Map<Sparse>(p.nodes, p.nodes, p.row_start[p.nodes], p.row_start, p.columns, p.values);
  const Eigen::VectorXd b = Eigen::Map<Eigen::VectorXd>(p.b, p.nodes);
  acmg::Mesh mesh(2, p.nodes, 3, {p.triangles, std::int64_t{3} * p.elements});
  poisson_destroy(&p);

  Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper, acmg::EigenPreconditioner<>> cg;
  cg.preconditioner().set_mesh(std::move(mesh));
  cg.setTolerance(1e-8);
  const Eigen::VectorXd x = cg.compute(a).solve(b);

  acmg::Solver& solver = cg.preconditioner().solver();
  Eigen::VectorXd y = Eigen::VectorXd::Zero(b.size());
  const bool converged = solver.solve(b, y) && cg.info() == Eigen::Success;
  const double own = solver.statistic("iterations");
  std::cout << cg.iterations() << " iterations; acmg_solve takes " << own << '\n';
  const bool alike = std::abs(static_cast<double>(cg.iterations()) - own) <= 2;
  return converged && alike && x.isApprox(y, 1e-7) ? EXIT_SUCCESS : EXIT_FAILURE;
}
