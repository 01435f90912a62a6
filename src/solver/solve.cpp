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
  Driver(Preconditioner& preconditioner, const Options& options)
      : preconditioner_(preconditioner), options_(options) {
    record_.krylov = choose_krylov(preconditioner, options);
  }

  /// The first pass of up to batch_width systems together, where that is possible and pays.
  void start_together(std::deque<DefectCorrection>& systems) {
    std::vector<DefectCorrection*> running;
    for (DefectCorrection& system : systems) {
      if (system.outcome() == Outcome::running) running.push_back(&system);
    }
    if (count_of(running) < smallest_batch || (record_.krylov != KrylovMethod::cg && !in_float()) ||
        !preconditioner_.is_multigrid() || options_.full_multigrid ||
        !preconditioner_.cycle().takes_batches()) {
      return;
    }
    std::array<KrylovControl, batch_width> controls;
    for (Index v = 0; v < count_of(running); ++v) controls[v] = running[v]->control();
    Buffer<double> rhs = filled(size() * batch_width, 0.0);
    Buffer<double> corrections = filled(count_of(rhs), 0.0);
    for (Index v = 0; v < count_of(running); ++v) {
      const Vector own = running[v]->reduced_rhs();
      parallel_for(size(), [&](Index i) { rhs[i * batch_width + v] = own[i]; });
    }
    const KrylovResults results = iterate(rhs, corrections, controls);
    preconditioner_.cycle().release_batch();
    release(rhs);
    const Vector correction = preconditioner_.transform().solution_workspace();
    for (Index v = 0; v < count_of(running); ++v) {
      parallel_for(size(), [&](Index i) { correction[i] = corrections[i * batch_width + v]; });
      running[v]->finish_pass(correction, results[v]);
    }
  }

  void finish(DefectCorrection& system) {
    float_has_failed_ = false;
    while (system.outcome() == Outcome::running || (change_method(system) && system.try_again())) {
      const Vector correction = preconditioner_.transform().solution_workspace();
      fill(correction, 0);
      system.finish_pass(correction, run_pass(system, correction));
    }
    if (system.history().size() > record_.residuals.size()) {
      record_.residuals = system.history();
      record_.condition_number = system.condition_number();
    }
    record_.relative_residual = std::max(record_.relative_residual, system.history().back());
    if (system.outcome() != Outcome::converged && record_.converged) {
      record_.converged = false;
      record_.advice =
          advise(preconditioner_, options_, {record_.krylov, found_indefinite_}, system);
    }
  }

  SolveRecord& record() { return record_; }

 private:
  [[nodiscard]] Index size() const {
    return preconditioner_.cycle().matrix().order().vector_length();
  }

  [[nodiscard]] bool in_float() const {
    return preconditioner_.cycle().suits_float_iteration() && !float_has_failed_ &&
           preconditioner_.transform().nullity() == 0 &&
           (record_.krylov == KrylovMethod::cg || record_.krylov == KrylovMethod::gmres);
  }

  KrylovResults iterate(Vector rhs, Vector correction, Controls controls) {
    Cycle& m = preconditioner_.cycle();
    SlicedMatrix& a = m.matrix();
    const bool is_cg = record_.krylov == KrylovMethod::cg;
    if (in_float()) return (is_cg ? cg_in_float : gmres_in_float)(a, m, rhs, correction, controls);
    if (is_cg) return cg(a, m, rhs, correction, controls);
    const auto other = record_.krylov == KrylovMethod::gmres      ? gmres
                       : record_.krylov == KrylovMethod::bicgstab ? bicgstab
                                                                  : stationary;
    return {other(a, m, rhs, correction, controls[0])};
  }

  KrylovResult run_pass(DefectCorrection& system, Vector correction) {
    const KrylovControl control = system.control();
    if (options_.full_multigrid && preconditioner_.is_multigrid() && system.iterations() == 0)
      return full_multigrid(system.reduced_rhs(), correction, control);
    if (control.target >= 1) return {KrylovStop::converged};
    return iterate(system.reduced_rhs(), correction, {&control, 1})[0];
  }

  KrylovResult full_multigrid(ConstVector rhs, Vector correction, const KrylovControl& control) {
    KrylovResult result{control.max_iterations > 1 ? KrylovStop::stagnation
                                                   : KrylovStop::iteration_limit};
    if (control.max_iterations == 0) return result;
    preconditioner_.cycle().full_multigrid(rhs, correction);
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
    if (in_float()) return float_has_failed_ = true;
    if (preconditioner_.raise_precision()) {
      record_.warnings.emplace_back(
          "the iteration stalled with the cycle in float, so it went on in double");
      return true;
    }
    if (record_.krylov != KrylovMethod::cg) return false;
    found_indefinite_ = system.outcome() == Outcome::breakdown &&
                        preconditioner_.hierarchy().symmetric && preconditioner_.cycle().suits_cg();
    if (options_.krylov != KrylovMethod::automatic) return false;
    record_.krylov = KrylovMethod::gmres;
    record_.warnings.emplace_back("CG broke down, so the matrix is not definite; GMRES took over");
    return true;
  }

  Preconditioner& preconditioner_;
  const Options& options_;
  SolveRecord record_;
  bool float_has_failed_ = false;  ///< on the system in hand
  bool just_started_ = false;
  bool found_indefinite_ = false;
};

}  // namespace

KrylovMethod choose_krylov(const Preconditioner& preconditioner, const Options& options) {
  if (options.krylov != KrylovMethod::automatic) return options.krylov;
  return preconditioner.hierarchy().symmetric && preconditioner.cycle().suits_cg()
             ? KrylovMethod::cg
             : KrylovMethod::gmres;
}

SolveRecord solve_systems(Preconditioner& preconditioner, const Options& options, const Log& log,
                          ConstVector b, Vector x, Index count) {
  const std::size_t rows = preconditioner.user_matrix().rows();
  Driver driver(preconditioner, options);
  std::vector<Buffer<double>> solutions;
  for (Index first = 0; first < count; first += batch_width) {
    std::deque<DefectCorrection> systems;
    for (Index s = first; s < std::min(count, first + batch_width); ++s) {
      systems.emplace_back(preconditioner, options, log, b.subspan(s * rows, rows),
                           x.subspan(s * rows, rows));
    }
    driver.start_together(systems);
    for (DefectCorrection& system : systems) {
      driver.finish(system);
      solutions.push_back(system.take_solution());
    }
  }
  for (Index s = 0; s < count; ++s) {
    const Vector own = x.subspan(s * rows, rows);
    solutions[s].empty() ? fill(own, 0) : assign_scaled(1, solutions[s], own);
  }
  driver.record().cycle_seconds = preconditioner.cycle().take_seconds();
  return std::move(driver.record());
}

}  // namespace acmg
