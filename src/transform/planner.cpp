#include "transform/planner.hpp"

#include "analysis/edges.hpp"
#include "analysis/structure_thresholds.hpp"
#include "transform/mending.hpp"
#include "transform/near_nullspace_search.hpp"
#include "transform/reduced_hints.hpp"

namespace acmg {

void Planner::measure(const Hints& hints) {
  Traits& traits = made_.traits;
  made_.modes = reduced_modes(hints, made_.system, traits, team_);
  analyze(matrix(), made_.modes, options_.symmetry, traits, team_);
  if (traits.symmetric || traits.mode_source != ModeSource::rigid_body ||
      traits.translations < traits.block_size || feels_strain(matrix(), team_))
    return;
  // Fields that only share a mesh do not rotate, and skew couplings make such a mode harmful.
  made_.modes = reduced_modes({}, made_.system, traits, team_);
  analyze(matrix(), made_.modes, Choice::no, traits, team_);
}

bool Planner::choose_units() {
  check_modes();
  look_for_edge_elements();
  Units units = acmg::choose_units(matrix(), made_.modes, made_.traits, options_, trials_);
  made_.scaling = std::move(units.scaling);
  made_.findings.scaling = units.kind;
  if (units.cure != nullptr) made_.findings.facts.emplace_back("units", units.cure);
  return choose(made_.traits, options_).search_near_nullspace;
}

void Planner::search_for_modes(FunctionRef<Csr()> scaled_matrix, double nonzeros, const Log& log) {
  SearchResult found =
      find_smoother_modes(std::move(matrix()), scaled_matrix, made_.modes, nonzeros, log, trials_);
  matrix() = scaled_matrix();
  made_.tried_levels = std::move(found.levels);
  if (found.better_modes.columns == 0) return;
  made_.modes = std::move(found.better_modes);
  made_.traits.mode_source = ModeSource::search;
  made_.traits.translations = made_.traits.block_size > 1 ? made_.traits.block_size : 0;
  analyze(matrix(), made_.modes, Choice::yes, made_.traits, team_);
}

void Planner::choose_plan() {
  made_.findings.plan = choose(made_.traits, options_);
  if (made_.traits.modes == 0 || made_.traits.unknowns == 0) return;
  constexpr const char* sources[] = {"", "translations", "rigid-body modes", "the caller's vectors",
                                     "smooth vectors computed from the matrix"};
  made_.findings.facts.emplace_back(
      "near_nullspace", fmt::format("{} ({})", sources[static_cast<int>(made_.traits.mode_source)],
                                    made_.modes.columns));
}

void Planner::check_modes() {
  Traits& traits = made_.traits;
  if (traits.translations == 0 || traits.modes <= traits.translations || !traits.symmetric ||
      !options_.mode_mending || is_coarsest(options_, 0, traits.unknowns))
    return;
  const ModeProbe probe(matrix(), made_.modes, traits.translations);
  const ModeVerdict verdict = judge_modes(probe, matrix().rows, team_);
  traits.confirmed_modes = verdict == ModeVerdict::confirmed;
  traits.doubtful_modes |= verdict == ModeVerdict::wrong;
  if (!traits.confirmed_modes) return;
  const double mended = mend_modes(matrix(), probe, made_.modes, team_);
  if (mended >= threshold::noted_mending)
    made_.findings.facts.emplace_back("mended_modes", fmt::format("at {:.0f} nodes", mended));
}

/// No search for units or modes can find the gradients.
void Planner::look_for_edge_elements() {
  const Traits& traits = made_.traits;
  if (!options_.edge_detection || !traits.symmetric || traits.modes > 0 ||
      traits.rows.often_zero() || traits.has_given_levels ||
      is_coarsest(options_, 0, traits.unknowns))
    return;
  const bool seems_so = matrix().rows > 0 && looks_like_edge_elements(matrix());
  if (team_.mean(seems_so ? 1 : 0, matrix().rows) <= 0.5) return;
  made_.findings.lacks_gradient = true;
  made_.findings.warnings.emplace_back(missing_gradient);
  if (options_.scaling == ScalingKind::automatic) options_.scaling = ScalingKind::off;
  if (options_.near_nullspace_search == Choice::automatic)
    options_.near_nullspace_search = Choice::no;
}

}  // namespace acmg
