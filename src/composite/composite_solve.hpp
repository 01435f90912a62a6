#pragma once

#include <optional>
#include <string>

#include "composite/recovered_form.hpp"
#include "composite/soundness.hpp"
#include "solver/solver.hpp"

namespace acmg {

struct FormChoice {
  CompositeForm form = CompositeForm::automatic;
  composite::Findings findings;
  std::optional<ParentMesh> parent;  ///< for the algebraic and geometric forms
};

/// A problem, and its recovered form once that has been asked for.
class CompositeProblem {
 public:
  explicit CompositeProblem(composite::ScalarProblem problem) : problem_(std::move(problem)) {}

  [[nodiscard]] const composite::ScalarProblem& given() const { return problem_; }

  /// For a change of the problem, which forgets what was derived from it.
  composite::ScalarProblem& change();

  /// Refuses where the form does not apply.
  const composite::RecoveredForm& recovered();

  /// The form that the options ask for or, under `auto`, the one that is sound. Refuses if there is
  /// none. With `as_matrix` the recovered form, which has no matrix, is ruled out.
  FormChoice choose(const Options& options, bool as_matrix);

 private:
  /// Null where the form does not apply; recovered_refusal_ then says why.
  const composite::RecoveredForm* try_recovered();
  FormChoice choose_recovered(const Options& options, const std::string& reason);
  FormChoice choose_freely(const Options& options);

  composite::ScalarProblem problem_;
  std::optional<composite::RecoveredForm> recovered_;
  std::string recovered_refusal_;
};

// The composite mesh's calls on a Solver. Each uses that solver's options and log, and leaves its
// warnings in the statistics. One that throws changes nothing.

/// Leaves `solver` set up on the system that x solves, and returns whether it converged. `estimate`
/// is empty, or receives the plain solution minus x.
bool solve_composite(Solver& solver, CompositeProblem& problem, Vector x, Vector estimate);

/// The algebraic or geometric operator and load.
composite::LinearSystem composite_system(Solver& solver, CompositeProblem& problem);

/// The recovered form's T u.
Buffer<double> composite_correction(Solver& solver, CompositeProblem& problem, ConstVector u);

}  // namespace acmg
