// Fourth-order problems: plates, shells and beams. Their energy holds second derivatives, which
// graph-distance weights alone leave too large, so the whole prolongation is smoothed.
#pragma once

#include "core/table.hpp"
#include "multigrid/level.hpp"

namespace acmg {

/// Whether the modes tie some unknowns to the slope of others, so that they lack the constants of
/// each component that a second-order system has. A scalar problem bends if it has 3 modes or more.
bool is_bending(const Csr& a, const Table& modes);

/// As node_matrix, with the strengths evened out, since a fourth-order coupling falls with the cube
/// of distance. No row leaks: smoothing bends the prolongation to the supports.
Csr bending_node_matrix(const Csr& a, const Table& modes);

/// One step of block Jacobi on the level's prolongation, with nothing dropped.
void smooth_prolongation(Level& level);

}  // namespace acmg
