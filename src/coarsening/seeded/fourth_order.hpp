// Fourth-order problems: plates, shells and beams. Their energy holds second derivatives, which
// graph-distance weights alone leave too large, so the whole prolongation is smoothed.
#pragma once

#include "linalg/team.hpp"

namespace acmg {

/// Takes the cube root of each coupling of a node_matrix, since a fourth-order coupling falls with
/// the cube of distance. Its rows then sum to zero: smoothing bends P to the supports.
void even_out_strengths(Csr& nodes);

/// (I - 4 / (3 rho) D^-1 A) P, with nothing dropped, D being the diagonal blocks and rho the
/// largest eigenvalue of D^-1 A. `magnitude` is that of invert_blocks.
Csr smooth_prolongation(const Csr& a, ConstVector magnitude, const Csr& p,
                        const Team& team = alone());

/// The pattern of that result.
Csr smoothed_pattern(const Csr& a, const Csr& p);

}  // namespace acmg
