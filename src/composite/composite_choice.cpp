#include "composite/composite_solve.hpp"
#include "core/error.hpp"

namespace acmg {
namespace {

using composite::Concern;
using composite::ScalarProblem;
using composite::Soundness;

const char* form_name(CompositeForm form) {
  if (form == CompositeForm::recovered) return "recovered";
  return form == CompositeForm::geometric ? "geometric" : "algebraic";
}

bool alpha_is_given(const ScalarProblem& problem, const Options& options) {
  return !problem.alpha.empty() || options.regularity > 0 || options.alpha != Options{}.alpha;
}

bool has_recovery_data(const ScalarProblem& problem) {
  return !problem.source.empty() || !problem.regions.empty();
}

std::string objection(CompositeForm form, const Soundness& soundness) {
  std::string text =
      fmt::format("the {} form is unsound, since {}", form_name(form), soundness.cause);
  if (!soundness.remedy.empty()) text += fmt::format(" ({})", soundness.remedy);
  return text;
}

FormChoice accept(const ScalarProblem& problem, CompositeForm form, Soundness soundness,
                  const std::string& reason) {
  if (has_recovery_data(problem)) {
    soundness.warnings.push_back(
        fmt::format("the {} form makes no use of regions or a nodal source", form_name(form)));
  }
  return {form,
          {{{"form", form_name(form)}, {"reason", reason}}, std::move(soundness.warnings)},
          std::move(soundness.parent)};
}

/// The algebraic or geometric form, for a caller who wants no other.
FormChoice choose_extrapolation(const ScalarProblem& problem, const Options& options) {
  const bool asked = options.composite_form != CompositeForm::automatic;
  const CompositeForm implied =
      problem.coarse ? CompositeForm::geometric : CompositeForm::algebraic;
  const CompositeForm form = asked ? options.composite_form : implied;
  const bool geometric = form == CompositeForm::geometric;
  if (geometric && !problem.coarse) {
    fail(Fault::refused,
         "composite_form=geometric needs the system assembled on the parent mesh; give it, or use "
         "composite_form=auto");
  }
  Soundness soundness =
      geometric ? composite::geometric_soundness(problem) : composite::algebraic_soundness(problem);
  if (soundness.concern >= (asked || geometric ? Concern::fatal : Concern::grave)) {
    fail(Fault::refused,
         "{}; the recovered form needs no refinement, only triangles or tetrahedra with "
         "coordinates",
         objection(form, soundness));
  }
  const char* found = geometric ? "a coarse system was given" : "the mesh refines another";
  return accept(problem, form, std::move(soundness), asked ? "it was asked for" : found);
}

}  // namespace

ScalarProblem& CompositeProblem::change() {
  recovered_.reset();
  recovered_refusal_.clear();
  return problem_;
}

const composite::RecoveredForm* CompositeProblem::try_recovered() {
  if (!recovered_ && recovered_refusal_.empty()) {
    try {
      recovered_.emplace(problem_);
    } catch (const Error& error) {
      if (error.fault() != Fault::refused) throw;
      recovered_refusal_ = fmt::format("the recovered form does not apply: {}", error.what());
    }
  }
  return recovered_ ? &*recovered_ : nullptr;
}

const composite::RecoveredForm& CompositeProblem::recovered() {
  if (try_recovered() == nullptr) fail(Fault::refused, "{}", recovered_refusal_);
  return recovered_.value();
}

FormChoice CompositeProblem::choose_recovered(const Options& options, const std::string& reason) {
  FormChoice choice{CompositeForm::recovered, recovered().findings(), {}};
  Facts& facts = choice.findings.facts;
  facts.insert(facts.begin(), {{"form", form_name(choice.form)}, {"reason", reason}});
  if (alpha_is_given(problem_, options) || problem_.coarse) {
    choice.findings.warnings.emplace_back(
        "the recovered form makes no use of alpha, a regularity or a coarse system");
  }
  return choice;
}

/// The algebraic form is the cheapest, and comes first where nothing speaks against it.
FormChoice CompositeProblem::choose_freely(const Options& options) {
  if (has_recovery_data(problem_)) {
    return choose_recovered(options, "regions or a nodal source were given");
  }
  Soundness soundness = composite::algebraic_soundness(problem_);
  const bool usable = soundness.concern <= Concern::slight;
  const bool wanted = soundness.concern == Concern::nothing || alpha_is_given(problem_, options) ||
                      options.mixed_levels > 1;
  const composite::RecoveredForm* other = usable && wanted ? nullptr : try_recovered();
  if (usable && (other == nullptr || !other->uncorrected_rows().empty())) {
    return accept(problem_, CompositeForm::algebraic, std::move(soundness),
                  "the mesh refines another");
  }
  if (other == nullptr) {
    fail(Fault::refused, "{}{}; and {}", objection(CompositeForm::algebraic, soundness),
         soundness.concern == Concern::grave ? ", though composite_form=algebraic forces it" : "",
         recovered_refusal_);
  }
  return choose_recovered(options, soundness.cause);
}

FormChoice CompositeProblem::choose(const Options& options, bool as_matrix) {
  if (options.composite_form == CompositeForm::recovered) {
    if (!as_matrix) return choose_recovered(options, "it was asked for");
    fail(Fault::refused, "the recovered form has no matrix of its own; use its correction T u");
  }
  if (as_matrix || problem_.coarse || options.composite_form != CompositeForm::automatic) {
    return choose_extrapolation(problem_, options);
  }
  return choose_freely(options);
}

}  // namespace acmg
