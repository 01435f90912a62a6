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
  overflow,     ///< of the solution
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

  /// Keeps the solution so far, and goes on with another preconditioner of the same matrix.
  void move_to(Preconditioner& other);
  [[nodiscard]] bool is_on(const Preconditioner& other) const { return preconditioner_ == &other; }

  /// Once it has converged: where a small residual may hide a large error, estimates that, and if
  /// it is large asks for a smaller residual. Returns whether it did.
  bool goes_on_for_its_error();

  /// Settles the outcome, after the last pass.
  void conclude();

  [[nodiscard]] Outcome outcome() const { return outcome_; }
  [[nodiscard]] ConstVector rhs() const { return b_; }
  /// Empty for zeros.
  Buffer<double> take_solution();
  [[nodiscard]] int iterations() const { return count_of(history_) - 1; }
  [[nodiscard]] int iterations_since_move() const { return iterations() - moved_at_; }
  [[nodiscard]] double iterations_to_go() const;
  /// max |M r| / max |x| at the last convergence, or NaN.
  [[nodiscard]] double estimated_error() const { return estimated_error_; }
  /// Whether success was judged beside the load that the Dirichlet values put on the free rows.
  [[nodiscard]] bool is_judged_by_lifted_load() const { return by_lifted_load_; }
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

  [[nodiscard]] SystemTransform& transform() const { return preconditioner_->transform(); }
  void take_own_rhs();
  void measure_rhs();
  void take_residual(ConstVector r);
  void measure_residual();
  [[nodiscard]] double estimate_error() const;
  [[nodiscard]] double excess() const;
  [[nodiscard]] double reduction_needed() const;
  [[nodiscard]] Outcome judge(const KrylovResult& result, const Norms& before,
                              double excess_before) const;

  Preconditioner* preconditioner_;
  const Options& options_;
  const Log& log_;
  double tolerance_;  ///< the caller's, until the error asks for less
  ConstVector b_;
  Buffer<double> own_b_;  ///< where it is projected or scaled
  double unit_ = 1;       ///< in which b and x count
  Buffer<double> x_;      ///< empty while it is zero
  Buffer<double> computed_residual_;
  ConstVector residual_;  ///< that, or b while x is zero

  Norms of_b_;
  Norms now_;
  bool distorted_ = false;  ///< whether the equilibrated residual must meet the tolerance too
  std::vector<double> history_;
  double condition_number_ = not_measured;
  double goal_ = 0;  ///< of the pass in hand, as the history counts
  int moved_at_ = 0;
  double estimated_error_ = not_measured;
  bool by_lifted_load_ = false;
  Outcome outcome_ = Outcome::running;
};

}  // namespace acmg
