#include "analysis/plan.hpp"

#include <tuple>

#include "core/error.hpp"

namespace acmg {
namespace {

bool suggests_signs(const Traits& traits) {
  return traits.block_size == 1 && traits.rows.suggests_signs();
}

bool suggests_scaling(const Traits& traits) {
  return traits.rows.suggests_units() || suggests_signs(traits) || traits.columns.suggests_units();
}

ScalingPlan choose_scaling(const Traits& traits, const MethodOptions& options) {
  const ScalingKind asked = options.scaling;
  ScalingPlan plan;
  plan.unit_diagonal = asked == ScalingKind::diagonal;
  if (asked == ScalingKind::off || asked == ScalingKind::diagonal) return plan;
  const bool forced = asked == ScalingKind::balance;
  if (traits.confirmed_modes && !forced) return plan;
  const bool told = traits.mode_source == ModeSource::caller && traits.modes > 0;
  plan.by_callers_vector = told && traits.modes == 1 && traits.block_size == 1;

  // Scaled columns spoil the sums of the rows, and scaled rows those of the columns.
  const bool odd_rows = forced || traits.rows.suggests_units();
  const bool odd_columns = forced || traits.columns.suggests_units();
  if (!traits.symmetric) {
    const bool odd = odd_rows || odd_columns || traits.diagonal.mixes_signs();
    if ((odd || traits.block_size > 1) && options.symmetry != Choice::no) {
      plan.symmetrizing_range =
          threshold::symmetrizing_range[int{odd_rows} + int{odd_columns}] * traits.diagonal.range();
    }
    plan.symmetrize_columns = odd_rows && !odd_columns;
    const bool balance = forced || traits.diagonal.mixes_signs() ||
                         (odd && traits.diagonal.range() > threshold::advective_diagonal_range);
    plan.balance_columns = balance && odd_rows;
    plan.balance_rows = balance && (odd_columns || !odd_rows);
    return plan;
  }

  plan.smooth_units = !told && odd_rows;
  plan.smooth_signs = !told && suggests_signs(traits);
  const bool doubtful = plan.smooth_units || (plan.smooth_signs && !traits.rows.often_zero());
  plan.unit_diagonal =
      (told || doubtful) && (forced || traits.diagonal.range() >= threshold::wide_diagonal_range);
  plan.by_component = !told && !odd_rows && traits.component_range > threshold::component_range;
  return plan;
}

ProlongationKind choose_prolongation(const Traits& traits, const MethodOptions& options) {
  const ProlongationKind asked = options.prolongation;
  if (asked == ProlongationKind::advective && traits.modes > 0) {
    fail(Fault::option,
         "prolongation=advective is for scalar problems with no near-nullspace; use auto");
  }
  if (asked == ProlongationKind::ideal && traits.modes > 0) {
    fail(Fault::option,
         "prolongation=ideal is for scalar problems with no near-nullspace; use auto");
  }
  if (asked == ProlongationKind::pressure) {
    if (traits.block_size > 1 && !traits.has_given_levels) return ProlongationKind::advective;
    fail(
        Fault::option,
        "prolongation=pressure needs several unknowns a node, and no given levels; set block_size");
  }
  if (asked != ProlongationKind::automatic) return asked;
  if (traits.modes == 0 && traits.symmetric) return asked;
  // Where no balance has found the scale of the rows, only ideal restriction does without.
  const bool is_unbalanced = traits.is_rescaled && traits.columns.suggests_units() &&
                             options.is_seeded() &&
                             options.preconditioner == PreconditionerKind::multigrid;
  if (traits.modes == 0)
    return is_unbalanced ? ProlongationKind::ideal : ProlongationKind::advective;
  return traits.fourth_order ? ProlongationKind::fourth_order : ProlongationKind::smoothed;
}

void plan_for_structures(const Traits& traits, Plan& plan) {
  const MethodOptions& options = plan.options;
  const bool is_free = options.is_seeded() && options.prolongation == ProlongationKind::automatic &&
                       options.preconditioner == PreconditionerKind::multigrid &&
                       !traits.has_given_levels;
  const bool is_system = traits.block_size > 1 && !plan.scalar;
  plan.translations =
      traits.translations > 0 ? traits.translations : std::min(traits.block_size, traits.modes);
  // A nonsymmetric system has rotations only if it feels strain.
  const bool is_solid = is_system && (traits.symmetric || traits.modes > plan.translations);
  plan.bends = is_solid && traits.modes > plan.translations;
  plan.seeks_vertices = is_free && options.vertex_detection && !traits.stretched_cells &&
                        (plan.scalar ? traits.symmetric : is_solid);
  plan.seeks_clusters = is_free && is_solid && options.line_detection;
  if (options.preconditioner == PreconditionerKind::multigrid)
    plan.patches = is_solid || options.patches == Choice::yes ? options.patches : Choice::no;
}

}  // namespace

Plan choose(const Traits& traits, const MethodOptions& options) {
  Plan plan;
  plan.options = options;
  // The functions of an element are far from orthogonal, and only the smoother deals with them.
  if (traits.hierarchical_basis && options.extra_sweeps) {
    plan.options.pre_sweeps *= 2;
    plan.options.post_sweeps *= 2;
  }
  plan.direct = is_coarsest(options, 0, traits.unknowns);
  plan.symmetric = traits.symmetric;
  plan.stretched_cells = traits.stretched_cells;
  plan.pressure_first = options.prolongation == ProlongationKind::pressure;
  plan.scalar = traits.modes == 0 || plan.pressure_first;
  plan.prolongation = choose_prolongation(traits, options);
  plan_for_structures(traits, plan);
  // Other units would spoil the sums by which the pressure is found.
  if (plan.direct || traits.has_given_levels || plan.pressure_first) return plan;

  plan.scaling = choose_scaling(traits, options);
  // The search runs CG, and looks for the lowest eigenvectors.
  plan.search_near_nullspace =
      options.is_seeded() && traits.symmetric && !traits.diagonal.mixes_signs() &&
      decide(options.near_nullspace_search, [&] { return traits.guesses_modes(); });
  return plan;
}

StrengthRule Plan::strength(int depth) const {
  if (options.strength_threshold >= 0) return {options.strength_threshold};
  if (scalar && !advective()) {
    return {threshold::scalar_strength, depth > 0 ? threshold::lowest_coarse_strength : 1,
            stretched_cells ? threshold::stretched_strength : 0};
  }
  if (scalar) return {threshold::scalar_strength};
  if (prolongation == ProlongationKind::fourth_order) return {threshold::fourth_order_strength};
  return {depth == 0 ? threshold::fine_system_strength : threshold::coarse_system_strength};
}

bool Plan::coarsens_like(const Plan& other) const {
  const auto what_counts = [](const Plan& p) {
    const MethodOptions& asked = p.options;
    return std::tie(p.symmetric, p.scalar, p.stretched_cells, p.wave_limit, p.seeks_clusters,
                    p.patches, p.translations, p.bends, p.prolongation, asked.preconditioner,
                    asked.coarse_size, asked.max_levels, asked.prolongation,
                    asked.relax_prolongation, asked.strength_threshold, asked.extra_sweeps);
  };
  return what_counts(*this) == what_counts(other);
}

LevelPlan choose_level(const Plan& plan, int depth, const LevelTraits& traits) {
  using enum ProlongationKind;
  LevelPlan level;
  level.prolongation = plan.prolongation != automatic ? plan.prolongation
                       : traits.anisotropic           ? anisotropic
                                                      : smoothed;
  level.strength = plan.strength(depth);
  const bool follows_flow =
      plan.advective() && traits.advection_rules && plan.options.strength_threshold < 0;
  level.root_strength = follows_flow ? StrengthRule{threshold::advective_strength} : level.strength;
  level.roots_may_share_neighbours = level.prolongation == fourth_order && depth > 0;
  level.follows_lines = plan.stretched_cells && level.prolongation == anisotropic;
  level.square_weights = depth == 0 || plan.advective() || !plan.scalar;
  // Errors that are smooth in one direction only are lost unless the weights are much smoother.
  level.smoothing_steps = level.prolongation == tentative || !plan.options.relax_prolongation ? 0
                          : level.prolongation == anisotropic                                 ? 2
                                                                                              : 1;
  if (!plan.scalar && level.prolongation == smoothed)
    level.truncation = threshold::system_truncation;
  level.keep_pattern = depth == 0 && plan.scalar;
  if (level.keep_pattern) level.truncation = threshold::finest_truncation;
  // Both have wide prolongations, whose costly levels deserve more smoothing.
  const bool wide = level.prolongation == anisotropic || level.prolongation == fourth_order;
  // So does a mild flow, to spare GMRES a long basis; in a strong one a second sweep may diverge.
  const bool drifts = plan.advective() && !traits.advection_rules;
  // With that smoothing the finest level, which costs most, needs no restriction of its own.
  const bool may_be_galerkin = drifts && depth == 0 && plan.options.prolongation == automatic;
  level.leans = plan.advective() && level.smoothing_steps > 0 && !may_be_galerkin;
  level.flow_rules = plan.advective() && traits.advection_rules;
  level.sweep_factor = (wide || drifts) && plan.options.extra_sweeps ? 2 : 1;
  return level;
}

bool needs_another_plan(const Plan& plan, bool is_scaled, const Traits& before, const Traits& now) {
  if (plan.direct || plan.pressure_first) return false;
  if (now.diagonal.nonzero() != before.diagonal.nonzero()) return true;
  if (now.symmetric != before.symmetric && is_scaled) return true;
  return plan.options.scaling == ScalingKind::automatic && !before.has_given_levels &&
         !before.confirmed_modes && suggests_scaling(now) && !suggests_scaling(before);
}

}  // namespace acmg
