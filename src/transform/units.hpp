#pragma once

#include "linalg/scaling.hpp"
#include "transform/trial.hpp"

namespace acmg {

/// What was done about rows or unknowns in mixed units.
struct Units {
  Scaling scaling;
  ScalingKind kind = ScalingKind::off;
  const char* cure = nullptr;  ///< in words, for the report
};

/// Scales the reduced matrix as the plan for its `traits` says: to one whose constants are smooth,
/// and symmetric if it can be. Measures it again after each change. Modes that the caller gave are
/// converted too.
Units choose_units(Csr& a, Table& modes, Traits& traits, const MethodOptions& options,
                   const TrialMaker& trials);

}  // namespace acmg
