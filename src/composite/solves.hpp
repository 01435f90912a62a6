#pragma once

#include "composite/composite_problem.hpp"
#include "core/stopwatch.hpp"
#include "solver/solver.hpp"

namespace acmg::composite {

/// Past the tolerance, errors are reduced by these factors: for a gain of up to 10,000 to three
/// digits, and for a quantity that is itself only an estimate.
inline constexpr double final_reduction = 1e-5;
inline constexpr double rough_reduction = 1e-3;

Problem plain_problem(const GivenSystem& given);

/// A solution, and the statistics of its solve to the tolerance.
struct Solved {
  Buffer<double> x;
  Statistics reported;
};

/// The setups and solves of one composite solve, and their account. The composite answer can be
/// more accurate than the tolerance makes a solution, so solves go on past the tolerance, on the
/// equation of their own error.
class Solves {
 public:
  explicit Solves(Solver& caller) : caller_(caller), callers_statistics_(caller.statistics()) {}
  ~Solves();
  Solves(const Solves&) = delete;
  Solves& operator=(const Solves&) = delete;

  /// A solver with the caller's options and log.
  [[nodiscard]] Solver set_up(const Problem& problem) const;

  /// Set up on the problem's matrix. It is the caller's own if that was left so by the last solve,
  /// with an update where the values are new.
  Solver& plain_solver(CompositeProblem& problem);

  /// How `plain_solver` came by its hierarchy: "new", "updated" or "kept".
  [[nodiscard]] const char* hierarchy() const { return hierarchy_; }

  /// A^-1 b past the tolerance, silently and by the default method, for a system that the report is
  /// not about.
  Buffer<double> helper_solution(const Problem& problem, ConstVector b);
  Buffer<double> helper_solution(const Csr& a, ConstVector b);

  /// A^-1 b to the relative residual `reduction`.
  Buffer<double> rough_solution(Solver& solver, ConstVector b, double reduction);

  /// A^-1 b to the tolerance, and then to `reduction` times that.
  Solved reported_solution(Solver& solver, ConstVector b, double reduction);

  /// Checks the solution against the tolerance for the last time, and completes its statistics.
  void conclude(Solver& solver, ConstVector b, Solved& solved);

  /// Makes `solver` the caller's, with these statistics.
  void hand_over(Solver& solver, Statistics statistics) noexcept;

  [[nodiscard]] int total_iterations() const { return iterations_; }

 private:
  bool solve(Solver& solver, ConstVector b, Vector x);
  void polish(Solver& solver, ConstVector b, Vector x, double reduction);

  Solver& caller_;
  Statistics callers_statistics_;  ///< what it is left with
  Solver fresh_;
  Solver* plain_ = nullptr;
  const char* hierarchy_ = "new";
  Stopwatch watch_;
  int iterations_ = 0;
  double solve_seconds_ = 0;
};

}  // namespace acmg::composite
