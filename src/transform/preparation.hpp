// From the caller's problem to the reduced system and its plan: analyze, choose, transform.
#pragma once

#include "core/facts.hpp"
#include "core/log.hpp"
#include "core/stopwatch.hpp"
#include "transform/composition.hpp"
#include "transform/reduced_matrix.hpp"
#include "transform/reduction.hpp"
#include "transform/tried_levels.hpp"
#include "transform/units.hpp"

namespace acmg {

/// What preparation found and chose that later values on the same pattern do not change.
struct Findings {
  Plan plan;
  Composition composition;
  bool lacks_gradient = false;  ///< whether the matrix seems to be of edge elements
  Facts facts;
  std::vector<std::string> warnings;
  bool reordered = false;
  bool discontinuous = false;
  ScalingKind scaling = ScalingKind::off;
};

struct Prepared {
  std::optional<Reduction> reduction;
  ReducedSystem system;
  Scaling scaling;
  UnknownMap nodes;               ///< as they were given or found
  Table modes;                    ///< [unknowns][vectors]; empty for a scalar problem's constant
  std::vector<GivenLevel> chain;  ///< first levels that the matrix or the mesh suggests
  std::optional<TriedLevels> tried_levels;  ///< by the search for modes
  Traits traits;
  Findings findings;
};

inline constexpr const char* missing_gradient =
    "the matrix looks like one of edge elements, which multigrid suits only with their discrete "
    "gradient; give it and the vertices (acmg_set_discrete_gradient, or --gradient and "
    "--coordinates)";

/// Whether a setup may factor the matrix, where nothing else serves it.
bool can_be_factored(const CsrView& a, const MethodOptions& options);

/// Refuses a matrix that multigrid cannot serve. Of a composition it prepares the whole system,
/// with no hints.
Prepared prepare(const Problem& problem, const MethodOptions& options, const Log& log,
                 PhaseTimer& timer);

}  // namespace acmg
