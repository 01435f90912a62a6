// While new values stay close to a multiple of those that the coarse levels were formed from, these
// levels serve as well as new ones would, and an update need only replace the finest.
#pragma once

#include "multigrid/cycle.hpp"

namespace acmg {

/// The cycle of `finest`, which should be about `factor` times that of `old`, on the coarse levels
/// of `old`; or nothing if a row or the energy of a smooth vector has moved by over `most_drift`,
/// or the symmetry has changed. Takes `finest` only if it succeeds.
std::optional<Cycle> on_lagged_levels(SlicedMatrix& finest, double factor, double most_drift,
                                      Cycle& old, const MethodOptions& options);

}  // namespace acmg
