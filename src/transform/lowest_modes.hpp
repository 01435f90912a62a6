#pragma once

#include "core/table.hpp"
#include "transform/trial.hpp"

namespace acmg {

/// Brings batch_width vectors, [places of the trial][batch_width], nearer to the lowest
/// eigenvectors of A x = lambda diag(A) x, the lowest first. Starts from noise if there are none
/// yet, and then only roughly. Returns how many are null vectors.
int improve_lowest_modes(Trial& trial, Table& vectors, const Team& team);

}  // namespace acmg
