#pragma once

#include "core/stopwatch.hpp"
#include "solver/solver.hpp"

namespace acmg {

/// The setups and solves of one composite solve, and their account. The composite answer can be
/// more accurate than the tolerance makes a solution, so solves go on past the tolerance, on the
/// equation of their own error.
class CompositeSolves {
 public:
  explicit CompositeSolves(const Solver& caller) : caller_(caller) {}

  /// A solver with the caller's options and log.
  [[nodiscard]] Solver set_up(const Problem& problem) const;

  /// A silent solver with the default method, for a system that the report is not about.
  [[nodiscard]] Solver set_up_helper(const Problem& problem) const;

  /// A^-1 b to the relative residual `reduction`.
  Buffer<double> rough_solution(Solver& solver, ConstVector b, double reduction);

  /// A^-1 b to the tolerance, and then to `reduction` times that.
  Buffer<double> accurate_solution(Solver& solver, ConstVector b, double reduction);

  /// The same, and the report will show its iterations to the tolerance.
  Buffer<double> reported_solution(Solver& solver, ConstVector b, double reduction);

  /// Checks x against the tolerance for the last time, and completes the solver's statistics.
  void conclude(Solver& solver, ConstVector b, Vector x);

  /// Whether the reported solve met the tolerance.
  [[nodiscard]] bool converged() const { return reported_.converged; }
  [[nodiscard]] int total_iterations() const { return iterations_; }

 private:
  bool solve(Solver& solver, ConstVector b, Vector x);
  void polish(Solver& solver, ConstVector b, Vector x, double reduction);

  const Solver& caller_;
  Stopwatch watch_;
  Statistics reported_;
  int iterations_ = 0;
  double solve_seconds_ = 0;
};

}  // namespace acmg
