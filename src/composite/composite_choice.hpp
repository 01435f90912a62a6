#pragma once

#include <optional>
#include <string>

#include "composite/recovered_form.hpp"
#include "composite/soundness.hpp"
#include "solver/options.hpp"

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

}  // namespace acmg
