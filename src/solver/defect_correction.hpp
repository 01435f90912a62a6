#pragma once

#include "core/log.hpp"
#include "krylov/krylov.hpp"
#include "solver/options.hpp"
#include "solver/preconditioner.hpp"

namespace acmg {

enum class Outcome {
  running,
  converged,
  iteration_limit,
  breakdown,
  rounding,     ///< the Krylov method converged, but the true residual did not follow
  inconsistent  ///< all is solved but the part of b that no solution meets
};

/// The solve of one right-hand side, as passes that each recompute the true residual and have a
/// Krylov method reduce it on the reduced system. One pass is the rule.
class DefectCorrection {
 public:
  /// Works on a copy of the guess.
  DefectCorrection(Preconditioner& preconditioner, const Options& options, const Log& log,
                   ConstVector b, ConstVector guess);

  /// What the next pass is to solve, of norm 1, in the transform's workspace; and how well.
  Vector reduced_rhs();
  [[nodiscard]] KrylovControl control();

  /// Adds a pass's correction, which it overwrites, and judges the result.
  void finish_pass(Vector correction, const KrylovResult& result);

  /// Goes on after a failure, for the caller has changed the method. Returns whether it can.
  bool try_again();

  [[nodiscard]] Outcome outcome() const { return outcome_; }
  [[nodiscard]] ConstVector rhs() const { return b_; }
  /// Empty for zeros.
  Buffer<double> take_solution() { return std::move(x_); }
  [[nodiscard]] int iterations() const { return count_of(history_) - 1; }
  [[nodiscard]] const std::vector<double>& history() const { return history_; }
  [[nodiscard]] double condition_number() const { return condition_number_; }

  /// The relative residual of the equilibrated system; 0 where the plain one says as much.
  [[nodiscard]] double equilibrated_residual() const;

  /// The relative residual below which rounding hides everything, for the solution so far.
  [[nodiscard]] double rounding_floor() const;

  /// Whether the solve has stopped where no other method would get further.
  [[nodiscard]] bool is_at_rounding_floor() const;

 private:
  /// Norms of a residual: all of it, and three of its reduced right-hand side.
  struct Norms {
    double whole = 0;
    double reduced = 0;
    double in_callers_units = 0;
    double equilibrated = 0;
  };

  void take_residual(ConstVector r);
  void measure_residual();
  [[nodiscard]] double excess() const;
  [[nodiscard]] double reduction_needed() const;
  [[nodiscard]] Outcome judge(const KrylovResult& result, const Norms& before,
                              double excess_before) const;

  const Preconditioner& preconditioner_;
  SystemTransform& transform_;
  const Options& options_;
  const Log& log_;
  ConstVector b_;
  Buffer<double> x_;  ///< empty while it is zero
  Buffer<double> computed_residual_;
  ConstVector residual_;  ///< that, or b while x is zero

  Norms of_b_;
  Norms now_;
  bool distorted_ = false;  ///< whether the equilibrated residual must meet the tolerance too
  std::vector<double> history_;
  double condition_number_ = not_measured;
  Outcome outcome_ = Outcome::running;
};

}  // namespace acmg
