#include "solver/defect_correction.hpp"

#include <cfloat>
#include <cmath>

#include "linalg/vectors.hpp"
#include "solver/outlook.hpp"
#include "solver/rungs.hpp"

namespace acmg {
namespace {

/// Where Dirichlet rows make up this much more of the norm of b than the free ones, as with a
/// penalty, the free rows must also meet the tolerance by themselves.
constexpr double distortion = 300;

/// Past this reduction in one pass, a Krylov method's own residual says nothing.
constexpr double deepest_reduction = 1e-14;

/// A larger b is scaled down, so that no norm or product overflows.
constexpr double largest_rhs = 1e200;

}  // namespace

DefectCorrection::DefectCorrection(Preconditioner& preconditioner, const Options& options,
                                   const Log& log, ConstVector b, ConstVector guess)
    : preconditioner_(&preconditioner),
      options_(options),
      log_(log),
      tolerance_(options.tolerance),
      b_(b),
      history_{1} {
  if (options.project_rhs) take_own_rhs();
  measure_rhs();
  if (!(std::max(of_b_.whole, of_b_.reduced) < largest_rhs) && own_b_.empty()) {
    take_own_rhs();
    measure_rhs();
  }
  if (of_b_.whole == 0) {
    history_ = {0};
    outcome_ = Outcome::converged;
    return;
  }
  if (max_norm(guess) > 0) {
    x_.resize(guess.size());
    assign_scaled(1 / unit_, guess, x_);
    measure_residual();
  }
  if (excess() <= 1) outcome_ = Outcome::converged;
}

void DefectCorrection::take_own_rhs() {
  if (const double largest = max_norm(b_); largest > std::sqrt(largest_rhs))
    unit_ = std::ldexp(1.0, std::ilogb(largest) - 1);
  own_b_.resize(b_.size());
  assign_scaled(1 / unit_, b_, own_b_);
  if (options_.project_rhs) transform().project_onto_range(own_b_);
  b_ = own_b_;
}

void DefectCorrection::measure_rhs() {
  take_residual(b_);
  of_b_ = now_;
  // A b that free bodies or a border take whole leaves only rounding to the free rows.
  const bool only_rounding =
      transform().nullity() > 0 && of_b_.in_callers_units < 1e-12 * of_b_.whole;
  distorted_ = of_b_.equilibrated > 0 && !only_rounding &&
               (transform().is_weighted() || distortion * of_b_.reduced < of_b_.whole);
}

void DefectCorrection::move_to(Preconditioner& other) {
  preconditioner_ = &other;
  moved_at_ = iterations();
  // It may know of more null vectors.
  if (options_.project_rhs) transform().project_onto_range(own_b_);
  measure_rhs();
  measure_residual();
  outcome_ = Outcome::iteration_limit;
}

void DefectCorrection::take_residual(ConstVector r) {
  residual_ = r;
  const Vector rhs = transform().rhs_workspace();
  transform().reduce(r, rhs);
  const double reduced = norm(rhs);
  now_ = {norm(r), reduced,
          transform().scaling().empty() ? reduced : transform().norm_in_callers_units(rhs),
          transform().is_weighted() ? transform().equilibrated_norm(rhs) : reduced};
}

Vector DefectCorrection::reduced_rhs() {
  const Vector rhs = transform().rhs_workspace();
  transform().reduce(residual_, rhs);
  if (now_.reduced >= DBL_MIN) assign_scaled(1 / now_.reduced, rhs, rhs);
  return rhs;
}

void DefectCorrection::measure_residual() {
  computed_residual_.resize(b_.size());
  if (!x_.empty()) transform().residual(preconditioner_->cycle(), b_, x_, computed_residual_);
  take_residual(x_.empty() ? b_ : computed_residual_);
  history_.back() = now_.whole / of_b_.whole;
}

double DefectCorrection::equilibrated_residual() const {
  return distorted_ ? now_.equilibrated / of_b_.equilibrated : 0.0;
}

/// The residual over what is asked of it, in the norm where that is worse.
double DefectCorrection::excess() const {
  const double relative = std::max(now_.whole / of_b_.whole, equilibrated_residual()) / tolerance_;
  const double absolute = options_.absolute_tolerance / unit_;
  return absolute > 0 ? std::min(relative, now_.whole / absolute) : relative;
}

double DefectCorrection::reduction_needed() const {
  if (!(now_.reduced >= DBL_MIN)) return INFINITY;
  const double plain = tolerance_ * (of_b_.whole / now_.in_callers_units);
  if (equilibrated_residual() <= tolerance_) return plain;
  // The rows of a mild penalty soon leave the residual, and the others then count in full.
  const double start = transform().scaling().empty() ? now_.reduced : now_.equilibrated;
  return std::min(plain, tolerance_ * (of_b_.equilibrated / start));
}

KrylovControl DefectCorrection::control() {
  // A little under the goal, since the true residual differs from the recurrence's by rounding:
  // more on a stiff matrix, where the caller's own sum differs too, and most in other units.
  const double needed =
      std::fmax(reduction_needed(), options_.absolute_tolerance / unit_ / now_.in_callers_units);
  const double first_margin = preconditioner_->solving_cycle().suits_float_iteration() ? 0.98 : 0.9;
  const double margin = !transform().scaling().empty() && needed < 1 ? 0.2
                        : iterations() == 0                          ? first_margin
                                                                     : 0.5;
  KrylovControl control;
  control.target = std::clamp(margin * needed, deepest_reduction, 1.0);
  goal_ = control.target * now_.in_callers_units / of_b_.whole;
  control.max_iterations = options_.max_iterations - iterations();
  control.wants_least_residual = true;
  control.restart = options_.restart;
  control.restarts_early = static_cast<bool>(preconditioner_->composition());
  control.project_onto_range = transform().range_projection();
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
  transform().expand(correction, residual_, other);
  add_scaled(1, x_, other);
  std::swap(x_, other);

  const Norms before = now_;
  const double excess_before = excess();
  measure_residual();
  outcome_ = judge(result, before, excess_before);
  const bool gave_up = outcome_ != Outcome::running && outcome_ != Outcome::inconsistent;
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
  if (reached > 10 * tolerance_ && equilibrated_residual() <= tolerance_ &&
      reached < 4 * rounding_floor()) {
    return Outcome::rounding;
  }
  if (excess() < 0.5 * excess_before || now_.reduced < 0.01 * before.reduced)
    return Outcome::running;
  const bool singular =
      transform().nullity() > 0 || !transform().reduction().dirichlet.empty.empty();
  const bool unmet = now_.in_callers_units < 0.7 * now_.whole && reached > tolerance_;
  return singular && unmet && reached > rounding_floor() ? Outcome::inconsistent
                                                         : Outcome::rounding;
}

bool DefectCorrection::try_again() {
  if (iterations() >= options_.max_iterations) return false;
  outcome_ = Outcome::running;
  return true;
}

double DefectCorrection::iterations_to_go() const {
  return acmg::iterations_to_go(ConstVector(history_).subspan(moved_at_), goal_);
}

double DefectCorrection::estimate_error() const {
  Buffer<double> error(x_.size());
  transform().apply(preconditioner_->solving_cycle(), residual_, error);
  return max_norm(error) / max_norm(x_);
}

bool DefectCorrection::goes_on_for_its_error() {
  const Preconditioner& m = *preconditioner_;
  const bool may_deceive = tolerance_ < options_.tolerance || is_doubtful(m) ||
                           m.traits().diagonal.range() > threshold::deceptive_diagonal_range;
  if (!may_deceive || x_.empty() || iterations() == 0 || history_.back() > tolerance_) return false;
  const double before = std::exchange(estimated_error_, estimate_error());
  const double times = estimated_error_ / options_.tolerance;
  if (!(times > threshold::excessive_error) || estimated_error_ > 0.5 * before) return false;
  // Aims well inside, since the estimate is rough.
  tolerance_ *= excess() * threshold::excessive_error / times / 100;
  return tolerance_ > 0 && try_again();
}

void DefectCorrection::conclude() {
  const bool was_at_floor = outcome_ != Outcome::converged && is_at_rounding_floor();
  if (outcome_ != Outcome::converged && tolerance_ < options_.tolerance)
    estimated_error_ = estimate_error();
  tolerance_ = options_.tolerance;
  if (outcome_ != Outcome::converged && excess() <= 1) outcome_ = Outcome::converged;
  // Values of size 1 in b, beside entries of 1e11 that refer to them, make |b| no measure.
  by_lifted_load_ = outcome_ != Outcome::converged && was_at_floor &&
                    transform().reduction().keeps_columns &&
                    now_.whole <= tolerance_ * of_b_.in_callers_units;
  if (by_lifted_load_) outcome_ = Outcome::converged;
  if (unit_ == 1) return;
  if (!std::isfinite(unit_ * max_norm(x_))) {
    x_.clear();
    measure_residual();
    outcome_ = Outcome::overflow;
  }
}

Buffer<double> DefectCorrection::take_solution() {
  if (unit_ != 1) assign_scaled(unit_, x_, x_);
  return std::move(x_);
}

double DefectCorrection::rounding_floor() const {
  if (x_.empty()) return 0;
  return DBL_EPSILON / 2 * norm(preconditioner_->user_matrix().magnitudes_of_product(x_)) /
         of_b_.whole;
}

bool DefectCorrection::is_at_rounding_floor() const {
  if (outcome_ == Outcome::iteration_limit || x_.empty()) return false;
  const Buffer<double> terms = preconditioner_->user_matrix().magnitudes_of_product(x_);
  const auto is_done = [&](double residual, double of_terms, double of_b) {
    return residual <= std::max(tolerance_ * of_b, 10 * DBL_EPSILON / 2 * of_terms);
  };
  // A penalty's rounding says nothing of the free rows.
  return is_done(now_.whole, norm(terms), of_b_.whole) &&
         (!distorted_ || is_done(now_.equilibrated, transform().equilibrated_norm_of_rows(terms),
                                 of_b_.equilibrated));
}

}  // namespace acmg
