#include "solver/defect_correction.hpp"

#include <cfloat>
#include <cmath>

#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// Where Dirichlet rows make up this much more of the norm of b than the free ones, as with a
/// penalty, the free rows must also meet the tolerance by themselves.
constexpr double distortion = 300;

/// Past this reduction in one pass, a Krylov method's own residual says nothing.
constexpr double deepest_reduction = 1e-14;

}  // namespace

DefectCorrection::DefectCorrection(Preconditioner& preconditioner, const Options& options,
                                   const Log& log, ConstVector b, ConstVector guess)
    : preconditioner_(preconditioner),
      transform_(preconditioner.transform()),
      options_(options),
      log_(log),
      b_(b),
      history_{1} {
  take_residual(b);
  of_b_ = now_;
  if (of_b_.whole == 0) {
    history_ = {0};
    outcome_ = Outcome::converged;
    return;
  }
  // A b that free bodies or a border take whole leaves only rounding to the free rows.
  const bool only_rounding =
      transform_.nullity() > 0 && of_b_.in_callers_units < 1e-12 * of_b_.whole;
  distorted_ = of_b_.equilibrated > 0 && !only_rounding &&
               (transform_.is_weighted() || distortion * of_b_.reduced < of_b_.whole);
  if (max_norm(guess) > 0) {
    x_.assign(guess.begin(), guess.end());
    measure_residual();
  }
  if (excess() <= 1) outcome_ = Outcome::converged;
}

void DefectCorrection::take_residual(ConstVector r) {
  residual_ = r;
  const Vector rhs = transform_.rhs_workspace();
  transform_.reduce(r, rhs);
  const double reduced = norm(rhs);
  now_ = {norm(r), reduced,
          transform_.scaling().empty() ? reduced : transform_.norm_in_callers_units(rhs),
          transform_.is_weighted() ? transform_.equilibrated_norm(rhs) : reduced};
}

Vector DefectCorrection::reduced_rhs() {
  const Vector rhs = transform_.rhs_workspace();
  transform_.reduce(residual_, rhs);
  if (now_.reduced >= DBL_MIN) assign_scaled(1 / now_.reduced, rhs, rhs);
  return rhs;
}

void DefectCorrection::measure_residual() {
  computed_residual_.resize(b_.size());
  if (!x_.empty()) transform_.residual(preconditioner_.cycle(), b_, x_, computed_residual_);
  take_residual(x_.empty() ? b_ : computed_residual_);
  history_.back() = now_.whole / of_b_.whole;
}

double DefectCorrection::equilibrated_residual() const {
  return distorted_ ? now_.equilibrated / of_b_.equilibrated : 0.0;
}

/// The residual over what is asked of it, in the norm where that is worse.
double DefectCorrection::excess() const {
  return std::max(now_.whole / of_b_.whole, equilibrated_residual()) / options_.tolerance;
}

double DefectCorrection::reduction_needed() const {
  if (!(now_.reduced >= DBL_MIN)) return INFINITY;
  const double plain = options_.tolerance * (of_b_.whole / now_.in_callers_units);
  if (equilibrated_residual() <= options_.tolerance) return plain;
  // The rows of a mild penalty soon leave the residual, and the others then count in full.
  const double start = transform_.scaling().empty() ? now_.reduced : now_.equilibrated;
  return std::min(plain, options_.tolerance * (of_b_.equilibrated / start));
}

KrylovControl DefectCorrection::control() {
  // A little under the goal, since the true residual differs from the recurrence's by rounding,
  // and more in other units.
  const double needed = reduction_needed();
  const double margin = !transform_.scaling().empty() && needed < 1 ? 0.2
                        : iterations() == 0                         ? 0.98
                                                                    : 0.5;
  KrylovControl control;
  control.target = std::clamp(margin * needed, deepest_reduction, 1.0);
  control.max_iterations = options_.max_iterations - iterations();
  control.restart = options_.restart;
  control.project_onto_range = transform_.range_projection();
  control.on_iteration = [this, target = control.target](double reduction) {
    history_.push_back(reduction * now_.in_callers_units / of_b_.whole);
    const double done = std::log(reduction) / std::log(target);
    log_.progress("solve", done > 0 ? std::min(done, 1.0) : 0.0);
  };
  return control;
}

void DefectCorrection::finish_pass(Vector correction, const KrylovResult& result) {
  if (std::isnan(condition_number_)) condition_number_ = result.condition_number;
  // Rows that their diagonal decides take one step, with no Krylov method.
  if (iterations() == 0 && result.stop == KrylovStop::converged && options_.max_iterations > 0)
    history_.push_back(0);
  Buffer<double> other(b_.size());
  assign_scaled(now_.reduced, correction, correction);
  transform_.expand(correction, residual_, other);
  add_scaled(1, x_, other);
  std::swap(x_, other);

  const Norms before = now_;
  const double excess_before = excess();
  measure_residual();
  outcome_ = judge(result, before, excess_before);
  // CG cut short has a smaller error even where its residual is larger; nothing else that is worse
  // is kept.
  const bool gave_up = outcome_ == Outcome::breakdown || outcome_ == Outcome::rounding;
  if (!std::isfinite(excess()) || (gave_up && excess() > excess_before)) {
    std::swap(x_, other);
    measure_residual();
  }
}

Outcome DefectCorrection::judge(const KrylovResult& result, const Norms& before,
                                double excess_before) const {
  if (excess() <= 1) return Outcome::converged;
  if (result.stop == KrylovStop::iteration_limit) return Outcome::iteration_limit;
  if (result.stop != KrylovStop::converged || !std::isfinite(excess())) return Outcome::breakdown;

  const double reached = history_.back();
  if (reached > 10 * options_.tolerance && equilibrated_residual() <= options_.tolerance &&
      reached < 4 * rounding_floor()) {
    return Outcome::rounding;
  }
  if (excess() < 0.5 * excess_before || now_.reduced < 0.01 * before.reduced)
    return Outcome::running;
  const bool singular = transform_.nullity() > 0 || !transform_.reduction().dirichlet.empty.empty();
  const bool unmet = now_.in_callers_units < 0.7 * now_.whole && reached > options_.tolerance;
  return singular && unmet && reached > rounding_floor() ? Outcome::inconsistent
                                                         : Outcome::rounding;
}

bool DefectCorrection::try_again() {
  if (iterations() >= options_.max_iterations) return false;
  outcome_ = Outcome::running;
  return true;
}

double DefectCorrection::rounding_floor() const {
  if (x_.empty()) return 0;
  return DBL_EPSILON / 2 * norm(preconditioner_.user_matrix().magnitudes_of_product(x_)) /
         of_b_.whole;
}

bool DefectCorrection::is_at_rounding_floor() const {
  if (outcome_ == Outcome::rounding && history_.back() <= options_.tolerance) return true;
  return outcome_ != Outcome::iteration_limit && history_.back() < 10 * rounding_floor();
}

}  // namespace acmg
