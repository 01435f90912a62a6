#include "solver/solve.hpp"

#include <cmath>
#include <deque>
#include <utility>

#include "core/parallel.hpp"
#include "linalg/vectors.hpp"
#include "solver/advice.hpp"
#include "solver/defect_correction.hpp"

namespace acmg {
namespace {

class Driver {
 public:
  Driver(Preconditioner& own, Reserve& reserve, const Options& options, const Log& log)
      : own_(own), reserve_(reserve), options_(options), log_(log) {
    follow_reserve();
  }

  [[nodiscard]] Preconditioner& preconditioner() const { return *preconditioner_; }

  /// The first pass of up to batch_width systems together, where that is possible and pays.
  void start_together(std::deque<DefectCorrection>& systems) {
    std::vector<DefectCorrection*> running;
    for (DefectCorrection& system : systems) {
      if (system.outcome() == Outcome::running) running.push_back(&system);
    }
    if (count_of(running) < smallest_batch || (record_.krylov != KrylovMethod::cg && !in_float()) ||
        !preconditioner_->is_multigrid() || options_.full_multigrid || !cycle().takes_batches()) {
      return;
    }
    std::array<KrylovControl, batch_width> controls;
    for (Index v = 0; v < count_of(running); ++v) controls[v] = watched_control(*running[v]);
    Buffer<double> rhs = filled(size() * batch_width, 0.0);
    Buffer<double> corrections = filled(count_of(rhs), 0.0);
    for (Index v = 0; v < count_of(running); ++v) {
      const Vector own = running[v]->reduced_rhs();
      parallel_for(size(), [&](Index i) { rhs[i * batch_width + v] = own[i]; });
    }
    const KrylovResults results = iterate(rhs, corrections, controls);
    cycle().release_batch();
    release(rhs);
    const Vector correction = preconditioner_->transform().solution_workspace();
    for (Index v = 0; v < count_of(running); ++v) {
      parallel_for(size(), [&](Index i) { correction[i] = corrections[i * batch_width + v]; });
      running[v]->finish_pass(correction, results[v]);
    }
  }

  void finish(DefectCorrection& system) {
    float_has_failed_ = false;
    while (goes_on(system)) {
      const Vector correction = preconditioner_->transform().solution_workspace();
      fill(correction, 0);
      system.finish_pass(correction, run_pass(system, correction));
    }
    system.conclude();
    if (system.history().size() > record_.residuals.size()) {
      record_.residuals = system.history();
      record_.condition_number = system.condition_number();
    }
    record_.relative_residual = std::max(record_.relative_residual, system.history().back());
    if (system.outcome() == Outcome::converged) {
      if (std::string doubt = caveat(options_, system); !doubt.empty())
        record_.warnings.push_back(std::move(doubt));
    } else if (std::exchange(record_.converged, false)) {
      record_.advice = advise(*preconditioner_, options_,
                              {record_.krylov, found_indefinite_, reserve_.refusal()}, system);
    }
  }

  SolveRecord take_record() {
    record_.cycle_seconds = cycle().take_seconds();
    record_.is_direct = preconditioner_->is_direct();
    if (record_.is_direct && !own_.is_direct())
      record_.warnings.emplace_back("the iteration was slow, so the matrix was factored instead");
    return std::move(record_);
  }

 private:
  [[nodiscard]] Cycle& cycle() const { return preconditioner_->solving_cycle(); }
  [[nodiscard]] Index size() const { return cycle().matrix().order().vector_length(); }

  [[nodiscard]] bool in_float() const {
    return cycle().suits_float_iteration() && !float_has_failed_ &&
           preconditioner_->transform().nullity() == 0 &&
           (record_.krylov == KrylovMethod::cg || record_.krylov == KrylovMethod::gmres);
  }

  [[nodiscard]] bool is_outdone() const {
    return &reserve_.choose(own_, options_) != preconditioner_;
  }

  void follow_reserve() {
    if (!is_outdone()) return;
    preconditioner_ = &reserve_.choose(own_, options_);
    float_has_failed_ = false;
    // GMRES mends the rounding of any factors, definite or not.
    record_.krylov = preconditioner_->is_direct() && !own_.is_direct()
                         ? KrylovMethod::gmres
                         : choose_krylov(*preconditioner_, options_);
  }

  /// Whether another pass is due, after any change of method that the last one calls for.
  bool goes_on(DefectCorrection& system) {
    if (system.outcome() == Outcome::converged && !system.goes_on_for_its_error()) return false;
    if (!is_outdone() && system.is_on(*preconditioner_)) {
      if (system.outcome() == Outcome::running) return true;
      if (change_method(system)) return system.try_again();
      if (system.outcome() == Outcome::inconsistent || system.is_at_rounding_floor()) return false;
      if (system.iterations() >= options_.max_iterations) return false;
      reserve_.consider(own_, options_, log_, threshold::first_look, INFINITY, true);
      if (!is_outdone()) return false;
    }
    follow_reserve();
    system.move_to(*preconditioner_);
    return system.try_again();
  }

  /// Shows the reserve how the iteration fares, and ends it once that has something better.
  KrylovControl watched_control(DefectCorrection& system) {
    KrylovControl control = system.control();
    control.gives_up = [this] { return is_outdone(); };
    control.on_iteration = [this, &system, record = control.on_iteration](double reduction) {
      record(reduction);
      constexpr int for_refinement = 5;
      const int left = options_.max_iterations - system.iterations();
      const int done = system.iterations_since_move();
      if (is_outdone() || (done % (1 + done / 16) != 0 && left != for_refinement)) return;
      const double to_go = system.iterations_to_go();
      reserve_.consider(own_, options_, log_, done, to_go,
                        left == for_refinement && 2 * to_go > left);
    };
    return control;
  }

  KrylovResults iterate(Vector rhs, Vector correction, Controls controls) {
    Cycle& m = cycle();
    SlicedMatrix& a = m.matrix();
    const bool is_cg = record_.krylov == KrylovMethod::cg;
    if (in_float()) return (is_cg ? cg_in_float : gmres_in_float)(a, m, rhs, correction, controls);
    if (is_cg) return cg(a, m, rhs, correction, controls);
    const auto other = record_.krylov == KrylovMethod::gmres      ? gmres
                       : record_.krylov == KrylovMethod::bicgstab ? bicgstab
                       : record_.krylov == KrylovMethod::minres   ? minres
                                                                  : stationary;
    return {other(a, m, rhs, correction, controls[0])};
  }

  KrylovResult run_pass(DefectCorrection& system, Vector correction) {
    const KrylovControl control = watched_control(system);
    if (options_.full_multigrid && preconditioner_->is_multigrid() && !cycle().is_composed() &&
        system.iterations() == 0)
      return full_multigrid(system.reduced_rhs(), correction, control);
    if (control.target >= 1) return {KrylovStop::converged};
    return iterate(system.reduced_rhs(), correction, {&control, 1})[0];
  }

  KrylovResult full_multigrid(ConstVector rhs, Vector correction, const KrylovControl& control) {
    KrylovResult result{control.max_iterations > 1 ? KrylovStop::stagnation
                                                   : KrylovStop::iteration_limit};
    if (control.max_iterations == 0) return result;
    cycle().full_multigrid(rhs, correction);
    record_iteration(control, 1, result);
    just_started_ = control.max_iterations > 1;
    return result;
  }

  /// After a failure that is not the tolerance's fault, takes the next sturdier method, if any.
  bool change_method(const DefectCorrection& system) {
    if (system.outcome() != Outcome::breakdown && system.outcome() != Outcome::rounding)
      return false;
    if (std::exchange(just_started_, false)) return true;
    if (system.is_at_rounding_floor()) return false;
    // Where the levels show the matrix to be indefinite, precision is not what CG lacks.
    const bool needs_gmres = record_.krylov == KrylovMethod::cg &&
                             options_.krylov == KrylovMethod::automatic &&
                             preconditioner_->is_shown_indefinite();
    if (!needs_gmres && in_float()) return float_has_failed_ = true;
    if (!needs_gmres && preconditioner_->raise_precision()) {
      record_.warnings.emplace_back(
          "the iteration stalled with the cycle in float, so it went on in double");
      return true;
    }
    if (record_.krylov != KrylovMethod::cg) return false;
    found_indefinite_ = system.outcome() == Outcome::breakdown &&
                        preconditioner_->hierarchy().symmetric && cycle().suits_cg();
    if (options_.krylov != KrylovMethod::automatic) return false;
    record_.krylov = KrylovMethod::gmres;
    record_.warnings.emplace_back(
        found_indefinite_ ? "CG broke down, so the matrix is not definite; GMRES took over"
                          : "CG stalled, so GMRES took over");
    return true;
  }

  Preconditioner& own_;
  Reserve& reserve_;
  const Options& options_;
  const Log& log_;
  Preconditioner* preconditioner_ = nullptr;  ///< the setup's own, or one of the reserve
  SolveRecord record_;
  bool float_has_failed_ = false;  ///< on the system in hand
  bool just_started_ = false;
  bool found_indefinite_ = false;
};

}  // namespace

KrylovMethod choose_krylov(const Preconditioner& preconditioner, const Options& options) {
  return options.krylov == KrylovMethod::automatic ? preconditioner.usual_krylov() : options.krylov;
}

SolveRecord solve_systems(Preconditioner& own, Reserve& reserve, const Options& options,
                          const Log& log, ConstVector b, Vector x, Index count) {
  const std::size_t rows = own.user_matrix().rows();
  Driver driver(own, reserve, options, log);
  std::vector<Buffer<double>> solutions;
  for (Index first = 0; first < count; first += batch_width) {
    std::deque<DefectCorrection> systems;
    for (Index s = first; s < std::min(count, first + batch_width); ++s) {
      systems.emplace_back(driver.preconditioner(), options, log, b.subspan(s * rows, rows),
                           x.subspan(s * rows, rows));
    }
    driver.start_together(systems);
    for (DefectCorrection& system : systems) {
      driver.finish(system);
      solutions.push_back(system.take_solution());
    }
  }
  for (Index s = 0; s < count; ++s) {
    const Vector one = x.subspan(s * rows, rows);
    solutions[s].empty() ? fill(one, 0) : assign_scaled(1, solutions[s], one);
  }
  return driver.take_record();
}

}  // namespace acmg
