#include "composite/extrapolated/extrapolated_form.hpp"

#include "core/error.hpp"

namespace acmg::composite {
namespace {

bool has_source_term(const GivenSystem& given) {
  return 0 < parallel_sum(given.rows(), [&](Index row) {
           return static_cast<Index>(given.constraints.fixed[row] == 0 && given.load[row] != 0);
         });
}

}  // namespace

std::string objection(const char* form, const Soundness& soundness) {
  std::string text = fmt::format("the {} form is unsound, since {}", form, soundness.cause);
  if (!soundness.remedy.empty()) text += fmt::format(" ({})", soundness.remedy);
  return text;
}

ExtrapolatedForm::ExtrapolatedForm(const GivenSystem& given, const Options& options,
                                   bool is_geometric, Soundness soundness,
                                   const std::string& reason, bool knows_load)
    : geometric(is_geometric),
      raised_no_concern(soundness.concern == Concern::nothing),
      parent(std::move(soundness.parent.value())),
      findings(Findings::of_form(geometric ? "geometric" : "algebraic", reason)) {
  findings.warnings = std::move(soundness.warnings);
  if (!geometric && !knows_load && options.load_rule != LoadRule::consistent &&
      has_source_term(given)) {
    findings.warnings.emplace_back(
        "assumed: the load was integrated accurately; lumping can make the answer worse than the "
        "plain one, and then needs the coordinates or the coarse system");
  }
  if (given.has_recovery_data()) {
    findings.warnings.push_back(fmt::format("the {} form makes no use of regions or a nodal source",
                                            findings.facts.front().second));
  }
}

ExtrapolatedForm required_extrapolation(const GivenSystem& given, const Options& options) {
  const bool asked = options.composite_form != CompositeForm::automatic;
  const bool geometric =
      asked ? options.composite_form == CompositeForm::geometric : given.coarse.has_value();
  if (geometric && !given.coarse) {
    fail(Fault::refused,
         "composite_form=geometric needs the system assembled on the parent mesh; give it, or use "
         "composite_form=auto");
  }
  Soundness soundness = geometric ? geometric_soundness(given) : algebraic_soundness(given);
  if (soundness.concern >= (asked || geometric ? Concern::fatal : Concern::grave)) {
    fail(Fault::refused, "{}; the recovered form needs no refinement, only coordinates",
         objection(geometric ? "geometric" : "algebraic", soundness));
  }
  const char* found = geometric ? "a coarse system was given" : "the mesh refines another";
  return {given, options, geometric, std::move(soundness), asked ? "it was asked for" : found};
}

}  // namespace acmg::composite
