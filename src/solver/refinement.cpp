#include "solver/refinement.hpp"

#include <cfloat>
#include <cmath>

#include "core/parallel.hpp"
#include "sparse/product.hpp"
#include "sparse/vectors.hpp"

namespace acmg {
namespace {

/// Where constrained rows make up this much more of the load's norm than the free ones, as with a
/// penalty, the free rows must also meet the tolerance by themselves.
constexpr double distortion = 300;

}  // namespace

Refinement::Refinement(const Preconditioner& preconditioner, const Options& options, const Log& log,
                       ConstVector b, ConstVector guess)
    : preconditioner_(preconditioner),
      options_(options),
      log_(log),
      b_(b),
      x_(b.size()),
      residual_(b.size()),
      inner_load_(preconditioner.reduction().inner_size()),
      b_norm_(norm(b)),
      history_{0} {
  assign_scaled(b_norm_ == 0 ? 0 : 1, guess, x_);
  if (b_norm_ == 0) {
    outcome_ = Outcome::converged;
    return;
  }
  preconditioner.reduction().gather(b, inner_load_);
  preconditioner.reduction().lift(b, inner_load_);
  const double inner_b_norm = norm(inner_load_);
  const bool distorted = inner_b_norm > 0 && distortion * inner_b_norm < b_norm_;
  inner_goal_ = options.tolerance * (distorted ? inner_b_norm : b_norm_);
  measure_residual(max_norm(guess) == 0);
}

/// With `x_is_zero`, the inner load must be that of b already.
void Refinement::measure_residual(bool x_is_zero) {
  if (x_is_zero) {
    assign_scaled(1, b_, residual_);
  } else {
    residual(*preconditioner_.problem().matrix, b_, x_, residual_);
    preconditioner_.reduction().gather(residual_, inner_load_);
    preconditioner_.reduction().lift(residual_, inner_load_);
  }
  history_.back() = norm(residual_) / b_norm_;
  inner_norm_ = norm(inner_load_);
  excess_ = history_.back() / options_.tolerance;
  if (inner_goal_ < options_.tolerance * b_norm_)
    excess_ = std::max(excess_, inner_norm_ / inner_goal_);
  if (excess_ <= 1) {
    outcome_ = Outcome::converged;
  } else if (inner_norm_ >= DBL_MIN) {
    assign_scaled(1 / inner_norm_, inner_load_, inner_load_);
  }
}

KrylovControl Refinement::control() {
  KrylovControl control;
  // A little under the goal, since the true residual differs from the recurrence's by rounding.
  // Past one reduction by 1e-14 the recurrence says nothing.
  const double margin = iterations() == 0 ? 0.98 : 0.5;
  control.target = inner_norm_ >= DBL_MIN ? std::max(margin * inner_goal_ / inner_norm_, 1e-14) : 1;
  control.max_iterations = options_.max_iterations - iterations();
  control.restart = options_.restart;
  control.on_iteration = [this](double residual_norm) {
    history_.push_back(residual_norm * inner_norm_ / b_norm_);
    const double done = std::log(history_.back() / history_.front()) /
                        std::log(inner_goal_ / b_norm_ / history_.front());
    log_.progress("solve", done > 0 ? std::min(done, 1.0) : 0.0);
  };
  return control;
}

void Refinement::finish_pass(ConstVector inner_correction, const KrylovResult& result) {
  if (std::isnan(condition_number_)) condition_number_ = result.condition_number;
  Buffer<double> before(x_.size());
  const Buffer<double> scaled = tabulate<double>(
      count_of(inner_correction), [&](Index i) { return inner_norm_ * inner_correction[i]; });
  preconditioner_.reduction().scatter(scaled, residual_, before);
  add_scaled(1, x_, before);
  std::swap(x_, before);

  const double excess_before = excess_;
  const double inner_norm_before = inner_norm_;
  measure_residual(false);
  if (outcome_ == Outcome::converged) return;

  if (result.stop == KrylovStop::converged) {
    if (excess_ < 0.5 * excess_before || inner_norm_ < 0.01 * inner_norm_before) return;
    outcome_ = Outcome::rounding;
  } else {
    outcome_ =
        result.stop == KrylovStop::iteration_limit ? Outcome::iteration_limit : Outcome::breakdown;
  }
  // CG cut short has a smaller error even where its residual is larger; nothing else that is worse
  // is kept.
  if (!std::isfinite(excess_) ||
      (excess_ > excess_before && outcome_ != Outcome::iteration_limit)) {
    std::swap(x_, before);
    measure_residual(false);
  }
}

bool Refinement::try_again() {
  if (iterations() >= options_.max_iterations) return false;
  outcome_ = Outcome::running;
  return true;
}

double Refinement::rounding_floor() const {
  const Csr& a = *preconditioner_.problem().matrix;
  const Buffer<double> terms = tabulate<double>(a.rows, [&](Index i) {
    double sum = 0;
    for (Index k = a.start[i]; k < a.start[i + 1]; ++k)
      sum += std::abs(a.value[k] * x_[a.column[k]]);
    return sum;
  });
  return DBL_EPSILON / 2 * norm(terms) / b_norm_;
}

}  // namespace acmg
