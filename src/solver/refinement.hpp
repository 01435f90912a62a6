#pragma once

#include "core/log.hpp"
#include "krylov/krylov.hpp"
#include "solver/preconditioner.hpp"

namespace acmg {

enum class Outcome { running, converged, iteration_limit, breakdown, rounding };

/// The solve of one right-hand side, as passes that each recompute the true residual and have a
/// Krylov method reduce it on the inner system. One pass is the rule.
class Refinement {
 public:
  /// Works on a copy of the guess.
  Refinement(const Preconditioner& preconditioner, const Options& options, const Log& log,
             ConstVector b, ConstVector guess);

  /// What the next pass is to solve, and how well.
  [[nodiscard]] ConstVector inner_load() const { return inner_load_; }
  [[nodiscard]] KrylovControl control();

  /// Adds a pass's correction and judges the result.
  void finish_pass(ConstVector inner_correction, const KrylovResult& result);

  /// Goes on after a failure, for the caller has changed the method. Returns whether it can.
  bool try_again();

  [[nodiscard]] Outcome outcome() const { return outcome_; }
  Buffer<double> take_solution() { return std::move(x_); }
  [[nodiscard]] int iterations() const { return count_of(history_) - 1; }
  [[nodiscard]] const std::vector<double>& history() const { return history_; }
  [[nodiscard]] double condition_number() const { return condition_number_; }

  /// The relative residual below which rounding hides everything, for the solution so far.
  [[nodiscard]] double rounding_floor() const;

 private:
  void measure_residual(bool x_is_zero);

  const Preconditioner& preconditioner_;
  const Options& options_;
  const Log& log_;
  ConstVector b_;
  Buffer<double> x_;
  Buffer<double> residual_;
  Buffer<double> inner_load_;  ///< the inner residual over `inner_norm_`

  double b_norm_ = 0;
  double inner_goal_ = 0;
  double inner_norm_ = 0;
  double excess_ = 0;  ///< the residual over what is asked of it, in the norm where that is worse
  std::vector<double> history_;
  double condition_number_ = not_measured;
  Outcome outcome_ = Outcome::running;
};

}  // namespace acmg
