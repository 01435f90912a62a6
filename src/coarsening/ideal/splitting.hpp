#pragma once

#include "linalg/team.hpp"

namespace acmg {

/// For each row the strengths s_ij = -a_ij / max_k(-a_ik) that reach the threshold. `a` is scalar,
/// with the diagonal first in each row.
Csr strong_dependences(const Csr& a, double threshold);

/// Ruge and Stueben's first pass: the coarse nodes, rising. Each other node that depends on any
/// depends on one of them.
Buffer<Index> split_coarse_from_fine(const Csr& dependences, const Team& team = alone());

}  // namespace acmg
