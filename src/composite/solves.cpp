#include "composite/solves.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg {

Solver CompositeSolves::set_up(const Problem& problem) const {
  Solver solver;
  solver.options = caller_.options;
  solver.log = caller_.log;
  solver.setup(problem);
  return solver;
}

Solver CompositeSolves::set_up_helper(const Problem& problem) const {
  Solver solver;
  solver.options.threads = caller_.options.threads;
  solver.options.instructions = caller_.options.instructions;
  solver.log.on_progress = caller_.log.on_progress;
  solver.setup(problem);
  return solver;
}

bool CompositeSolves::solve(Solver& solver, ConstVector b, Vector x) {
  const bool met = solver.solve(b, x);
  iterations_ += solver.statistics().iterations;
  solve_seconds_ += solver.statistics().solve_seconds;
  return met;
}

Buffer<double> CompositeSolves::rough_solution(Solver& solver, ConstVector b, double reduction) {
  Buffer<double> x = filled(count_of(b), 0.0);
  const double tolerance = std::exchange(solver.options.tolerance, reduction);
  const auto listener = std::exchange(solver.log.on_message, nullptr);
  const std::vector<std::string> warnings = solver.statistics().warnings;
  solve(solver, b, x);
  solver.options.tolerance = tolerance;
  solver.log.on_message = listener;
  solver.statistics().warnings = warnings;
  return x;
}

void CompositeSolves::polish(Solver& solver, ConstVector b, Vector x, double reduction) {
  Buffer<double> defect(b.size());
  solver.residual(b, x, defect);
  add_scaled(1, rough_solution(solver, defect, reduction), x);
}

Buffer<double> CompositeSolves::accurate_solution(Solver& solver, ConstVector b, double reduction) {
  Buffer<double> x = filled(count_of(b), 0.0);
  solve(solver, b, x);
  polish(solver, b, x, reduction);
  return x;
}

Buffer<double> CompositeSolves::reported_solution(Solver& solver, ConstVector b, double reduction) {
  Buffer<double> x = filled(count_of(b), 0.0);
  const bool met = solve(solver, b, x);
  reported_ = solver.statistics();
  if (met) polish(solver, b, x, reduction);
  return x;
}

void CompositeSolves::conclude(Solver& solver, ConstVector b, Vector x) {
  if (converged()) {
    reported_.converged = solve(solver, b, x);
    reported_.relative_residual = solver.statistics().relative_residual;
    reported_.advice = solver.statistics().advice;
  }
  const double preparation = watch_.seconds() - solve_seconds_ - reported_.setup_seconds;
  reported_.setup_phases.push_back({"composite form", preparation});
  reported_.setup_seconds += preparation;
  reported_.solve_seconds = solve_seconds_;
  solver.statistics() = reported_;
}

}  // namespace acmg
