// From what was measured and what the caller asks, to what a setup will do. These functions read no
// matrix, and serve the distributed hierarchy too.
#pragma once

#include "analysis/traits.hpp"

namespace acmg {

/// The changes of units to try, in this order.
struct ScalingPlan {
  /// Of a nonsymmetric matrix: weights that make it symmetric, spanning less than this; or 0.
  double symmetrizing_range = 0;
  bool symmetrize_columns = false;  ///< rather than the rows
  bool balance_rows = false;        ///< where there are no such weights
  bool balance_columns = false;

  bool by_callers_vector = false;  ///< one mode that is nowhere zero is itself the scale
  bool smooth_units = false;       ///< find the scale under which the constant is smooth
  bool smooth_signs = false;
  bool unit_diagonal = false;  ///< where nothing of the above was done
  bool by_component = false;
};

struct Plan {
  MethodOptions options;
  bool direct = false;  ///< there will be no coarse level, nor any division by the diagonal
  bool symmetric = true;
  bool scalar = true;  ///< false where each weight of P becomes a block
  bool stretched_cells = false;
  double wave_limit = 0;        ///< see Phases
  bool pressure_first = false;  ///< whether the first step keeps one unknown of each node
  bool seeks_vertices = false;  ///< of high-order elements
  bool seeks_clusters = false;  ///< lines and sections
  Choice patches = Choice::no;
  int translations = 0;  ///< how many of the first modes are taken for such
  bool bends = false;    ///< whether there are modes besides, which smoothing P serves
  ScalingPlan scaling;
  bool search_near_nullspace = false;
  /// `automatic` leaves it to each level whether it is `smoothed` or `anisotropic`.
  ProlongationKind prolongation = ProlongationKind::automatic;

  [[nodiscard]] bool advective() const { return prolongation == ProlongationKind::advective; }

  /// On the level of this depth, 0 being the finest.
  [[nodiscard]] StrengthRule strength(int depth) const;

  /// Whether both make the same levels of a matrix with no mesh.
  [[nodiscard]] bool coarsens_like(const Plan& other) const;
};

/// Refuses options that do not suit the traits.
Plan choose(const Traits& traits, const MethodOptions& options);

/// How `seeded` takes one step.
struct LevelPlan {
  ProlongationKind prolongation = ProlongationKind::smoothed;
  StrengthRule strength;
  StrengthRule root_strength;               ///< for picking the roots
  bool roots_may_share_neighbours = false;  ///< a distance-1 independent set, not distance-2
  bool follows_lines = false;  ///< whether roots are spaced along lines from their ends
  bool square_weights = true;  ///< 1 / distance^2, which gives sparser operators
  int smoothing_steps = 1;     ///< of Jacobi on the weights
  bool keep_pattern = true;    ///< whether those add no weights, which is faster
  bool leans = false;          ///< whether P leans downstream and R upstream
  float truncation = threshold::truncation;  ///< after a single step
  bool is_capped = false;  ///< whether the weights were thinned afterwards, to limit the fill
  bool flow_rules = false;
  int sweep_factor = 1;  ///< for this level and all below, if it is the finest
};

LevelPlan choose_level(const Plan& plan, int depth, const LevelTraits& traits);

/// Whether a level of so many rows is the last.
inline bool is_coarsest(const MethodOptions& options, int depth, double rows) {
  return rows <= options.coarse_size || depth + 1 >= options.max_levels;
}

inline bool is_worth_a_level(double coarse_nodes, double nodes) {
  return coarse_nodes > 0 && coarse_nodes <= threshold::least_coarsening * nodes;
}

/// `stiffness` estimates the largest x'Dx / x'Ax.
inline bool cycle_runs_in_float(const MethodOptions& options, double stiffness) {
  if (options.preconditioner != PreconditionerKind::multigrid) return false;
  return options.precision == Precision::automatic ? stiffness < threshold::float_stiffness
                                                   : options.precision == Precision::single;
}

/// Whether a Krylov method's vectors may be floats too, around a cycle in float.
inline bool iterates_in_float(bool scalar, double stiffness, int exponent_spread) {
  return exponent_spread >= 0 && exponent_spread <= threshold::float_exponent_spread &&
         stiffness < (scalar ? threshold::float_stiffness : threshold::float_system_stiffness);
}

/// Whether new values need a plan of their own: for zero diagonals, or for other units.
bool needs_another_plan(const Plan& plan, bool is_scaled, const Traits& before, const Traits& now);

}  // namespace acmg
