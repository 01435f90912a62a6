#include "composite/best_answer.hpp"

#include <cmath>
#include <numeric>

#include "analysis/sample.hpp"
#include "composite/extrapolated/extrapolated_form.hpp"
#include "composite/extrapolated/weighting.hpp"
#include "composite/recovered/corrections.hpp"
#include "core/error.hpp"

namespace acmg::composite {
namespace {

// The recovered form's uncertainty is mostly several times the share of the error that it leaves.

/// Below this no other form is tried.
constexpr double slight_uncertainty = 0.03;
/// Above this there is a warning.
constexpr double doubtful_uncertainty = 0.2;
/// Above this the correction is not made.
constexpr double harmful_uncertainty = 0.5;

/// The same for the algebraic form's departure.
constexpr double harmful_departure = 0.6;

/// Whether, in most rows, the reaction outweighs the diffusion of the smoothest function that the
/// mesh holds. That takes c L^2 / k > 40, and a row sums to about c h^2 / 4k of its diagonal.
bool is_a_time_step(const GivenSystem& given, int dimension) {
  const Csr& a = *given.matrix;
  const double least_share = 10 * std::pow(a.rows, -2.0 / dimension);
  return 0.5 < sampled_share(a.rows, 256, [&](Index i) {
           const double sum =
               std::reduce(a.value.begin() + a.start[i], a.value.begin() + a.start[i + 1]);
           return given.constraints.fixed[i] == 0 && sum / CsrView(a).at(i, i) > least_share;
         });
}

/// Makes the answer of each form that may be the best, and takes the best.
class AnswerFinder {
 public:
  AnswerFinder(Solves& solves, CompositeProblem& problem, const Options& options)
      : solves_(solves), problem_(problem), given_(problem.given()), options_(options) {}

  Answer find() {
    if (options_.composite_form == CompositeForm::recovered)
      return if_trusted(recovered(problem_.recovered(options_), "it was asked for"));
    if (given_.coarse || options_.composite_form != CompositeForm::automatic)
      return extrapolated(required_extrapolation(given_, options_));
    if (given_.has_recovery_data()) {
      return if_trusted(
          recovered(problem_.recovered(options_), "regions or a nodal source were given"));
    }
    if ((alpha_is_given(given_, options_) || options_.mixed_levels > 1) && is_refined())
      return algebraic("alpha or mixed_levels was set", false);

    const RecoveredForm* form = nullptr;
    try {
      form = &problem_.recovered(options_);
    } catch (const Error& error) {
      if (error.fault() != Fault::refused) throw;
      return without_recovery(error.what());
    }
    Answer first = recovered(*form, "no other form is known to gain more");
    const bool is_known = form->obstacle().empty();
    if (first.uncertainty <= slight_uncertainty ||
        !(is_known ? form->finds_exact_integrals() : may_be_consistent()) || !is_refined())
      return with_order(if_trusted(std::move(first)));
    Answer second =
        algebraic("the mesh refines another, and the recovered form is less sure", is_known);
    const bool is_better = second.solved.reported.converged && second.doubt.empty() &&
                           (!first.doubt.empty() || second.uncertainty < first.uncertainty / 2);
    return is_better ? std::move(second) : with_order(if_trusted(std::move(first)));
  }

  Buffer<double> take_plain_solution() { return std::move(plain_->x); }

 private:
  bool is_refined() {
    if (!soundness_) soundness_ = algebraic_soundness(given_);
    return soundness_->concern <= Concern::slight;
  }

  [[nodiscard]] bool may_be_consistent() const {
    return options_.load_rule == LoadRule::automatic || options_.load_rule == LoadRule::consistent;
  }

  /// Programs read the algebraic form's facts from the report of any refined mesh. A march in time
  /// is spared their cost.
  Answer with_order(Answer answer) {
    if (given_.has_changed || !is_refined()) return answer;
    Findings findings;
    Weighting weighting(given_, options_, *soundness_->parent, false, findings);
    weighting.measure(plain_->x, helper_);
    findings.facts.emplace_back("alpha", fmt::format("{:.6g}", weighting.alpha()));
    findings.facts.emplace_back("mixed_levels", "0");
    answer.findings.append({findings.facts, {}});
    return answer;
  }

  Answer without_recovery(const std::string& refusal) {
    if (!is_refined()) {
      fail(Fault::refused, "{}{}; and {}", objection("algebraic", *soundness_),
           soundness_->concern == Concern::grave ? ", though composite_form=algebraic forces it"
                                                 : "",
           refusal);
    }
    if (may_be_consistent()) return if_trusted(algebraic("the mesh refines another", false));
    return uncorrected(fmt::format("the algebraic form needs a consistent load, and {}", refusal));
  }

  const Solved& reported_plain() {
    if (!is_plain_reported_)
      plain_ =
          solves_.reported_solution(solves_.plain_solver(problem_), given_.load, rough_reduction);
    is_plain_reported_ = true;
    return *plain_;
  }

  Answer uncorrected(const std::string& cause) {
    Answer answer{reported_plain(), given_.load, Findings::of_form("plain", cause)};
    answer.findings.warnings.push_back("the plain solution is returned uncorrected, since " +
                                       cause);
    return answer;
  }

  Answer if_trusted(Answer answer) {
    if (answer.doubt.empty()) return answer;
    Answer plain = uncorrected(answer.doubt);
    const Facts& found = answer.findings.facts;
    plain.findings.facts.insert(plain.findings.facts.end(), found.begin() + 2, found.end());
    return plain;
  }

  Answer recovered(const RecoveredForm& form, const std::string& reason) {
    Answer answer{reported_plain(), given_.load, Findings::of_form("recovered", reason)};
    Findings& findings = answer.findings;
    if (!form.obstacle().empty()) {
      answer.uncertainty = INFINITY;
      answer.doubt = form.obstacle();
      return answer;
    }
    findings.append(form.findings());
    findings.facts.emplace_back("fit", form.kept_fit()        ? "kept"
                                       : form.kept_stencils() ? "updated"
                                                              : "new");
    findings.facts.emplace_back("hierarchy", solves_.hierarchy());
    if (alpha_is_given(given_, options_) || given_.coarse) {
      findings.warnings.emplace_back(
          "the recovered form makes no use of alpha, a regularity or a coarse system");
    }
    // A tolerance below the floor of rounding is missed, but is no reason to leave x uncorrected.
    const Statistics& plain = answer.solved.reported;
    if (!plain.converged && !(plain.relative_residual <= Options().tolerance)) return answer;

    Solver& solver = solves_.plain_solver(problem_);
    Corrected corrected = apply_corrections(
        given_, form, options_.corrections,
        [&](ConstVector r) { return solves_.rough_solution(solver, r, rough_reduction); }, helper_,
        answer.solved.x);
    answer.load = std::move(corrected.load);
    answer.uncertainty = corrected.uncertainty;
    findings.facts.emplace_back("corrections", std::to_string(corrected.corrections));
    findings.facts.emplace_back("uncertainty", fmt::format("{:.2g}", corrected.uncertainty));
    if (!(answer.uncertainty <= harmful_uncertainty)) {
      answer.doubt = corrected.doubt;
    } else if (answer.uncertainty > doubtful_uncertainty) {
      findings.warnings.push_back("the gain may be small, since " + corrected.doubt);
    }
    return answer;
  }

  Answer algebraic(const std::string& reason, bool knows_load) {
    Answer answer = extrapolated({given_, options_, false, *soundness_, reason, knows_load});
    if (!soundness_->doubt.empty()) answer.doubt = soundness_->doubt;
    if (!knows_load && options_.load_rule != LoadRule::consistent &&
        is_a_time_step(given_, soundness_->parent->mesh.dimension)) {
      answer.doubt =
          "the reaction outweighs the diffusion, as in a time step, whose load the algebraic form "
          "cannot take; give the coordinates, or set load_rule=consistent if the load was "
          "integrated accurately";
    }
    return answer;
  }

  Answer extrapolated(ExtrapolatedForm form) {
    Findings& findings = form.findings;
    Weighting weighting(given_, options_, form.parent, form.geometric, findings);
    if (!plain_) plain_ = {solves_.helper_solution(plain_problem(given_), given_.load), {}};
    weighting.measure(plain_->x, helper_);
    LinearSystem system = weighting.system();

    Problem composed = plain_problem(given_);
    composed.matrix = std::make_shared<Csr>(std::move(system.matrix));
    const int mixed = std::min(options_.mixed_levels, weighting.levels().depth());
    if (mixed > 1 || options_.agglomeration == Agglomeration::automatic)
      composed.coarsenings = weighting.levels().coarsenings(mixed, weighting.alpha());
    findings.facts.emplace_back("mixed_levels", std::to_string(mixed));
    if (mixed < options_.mixed_levels) {
      findings.warnings.push_back(fmt::format("mixed_levels is {}, but the mesh allows only {}",
                                              options_.mixed_levels, mixed));
    }
    Solver solver = solves_.set_up(composed);
    Solved solved = solves_.reported_solution(solver, system.load, final_reduction);
    if (solved.reported.converged) weighting.check(plain_->x, solved.x, helper_);
    const auto [usual, largest] = solved.reported.converged
                                      ? weighting.departure(plain_->x, solved.x)
                                      : Weighting::Departure();
    const double departure = std::max(usual, largest / 3);
    // On a mesh that is plainly a refinement, a departure is Richardson's own error, except at the
    // edges of a solid's Robin boundary.
    const double harm = !form.raised_no_concern           ? departure
                        : form.parent.mesh.dimension == 3 ? largest / 3
                                                          : 0;
    findings.facts.emplace_back("departure", fmt::format("{:.2g}", departure));
    Answer answer{std::move(solved), std::move(system.load), std::move(findings), std::move(solver),
                  std::max(departure, weighting.share_left())};
    if (!(harm <= harmful_departure) && given_.alpha.empty()) {
      answer.doubt = fmt::format(
          "the composite operator's correction departs by {:.0f}% from that of the two meshes' own "
          "solutions, as at a singular point, with nodes off their midpoints or at the edges of a "
          "Robin boundary; the recovered form, which needs the coordinates, may do better",
          100 * departure);
      answer.findings.warnings.push_back("accuracy may be lost, since " + answer.doubt);
    }
    return answer;
  }

  Solves& solves_;
  CompositeProblem& problem_;
  const GivenSystem& given_;
  const Options& options_;
  std::function<Buffer<double>(const Csr&, ConstVector)> helper_ =
      [this](const Csr& a, ConstVector b) { return solves_.helper_solution(a, b); };
  std::optional<Soundness> soundness_;  ///< of the algebraic form
  std::optional<Solved> plain_;
  bool is_plain_reported_ = false;  ///< solved with the caller's options
};

}  // namespace

Answer best_answer(Solves& solves, CompositeProblem& problem, const Options& options) {
  AnswerFinder finder(solves, problem, options);
  Answer answer = finder.find();
  answer.plain = finder.take_plain_solution();
  return answer;
}

}  // namespace acmg::composite
