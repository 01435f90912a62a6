// Discontinuous Galerkin methods give each element its own copy of a node, and tie the copies by a
// penalty. Smooth vectors agree on the copies, so the first coarse level is the continuous space.
#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// Whether, in a sample, most unknowns belong to small groups that move as one at little energy.
bool has_copied_nodes(const CsrView& a, std::span<const char> is_dirichlet, double least_share);

/// The prolongation that gives the copies of each node one value: [rows][groups].
Csr join_copies(const CsrView& a, std::span<const char> is_dirichlet);

}  // namespace acmg
