// The rigid-body modes of beams, plates and shells, whose nodes have rotations among their
// unknowns. Codes differ in their order, signs and units, so these are fitted to the matrix.
#pragma once

#include "core/table.hpp"
#include "linalg/team.hpp"

namespace acmg {

/// The translations and then the rotations; empty if no unknown proves to be a rotation. A node's
/// displacements must come first. `positions` are those of the nodes of `a`.
Table modes_with_rotations(const Csr& a, const Table& positions, int& translations,
                           const Team& team);

}  // namespace acmg
