// What the caller gave beside the matrix, checked and brought to the reduced numbering.
#pragma once

#include "analysis/traits.hpp"
#include "transform/problem.hpp"
#include "transform/reduced_matrix.hpp"

namespace acmg {

/// The independent vectors of the caller's near-nullspace; else the rigid-body modes of a system,
/// or its translations. Empty for a scalar constant. Notes their source and translations.
Table reduced_modes(const Hints& hints, const ReducedSystem& system, Traits& traits,
                    const Team& team);

/// The coordinates of the reduced nodes; empty if there are none.
Table positions_of(const Hints& hints, const Numbering& numbering);

/// The nodes of each of the caller's subdomains that has any.
Lists reduced_subdomains(const Problem& problem, const Numbering& numbering);

/// The levels of `corner` or `refined`, if the options ask for them.
std::vector<GivenLevel> mesh_levels(const Problem& problem, const MethodOptions& options,
                                    const ReducedSystem& system, const Table& modes);

}  // namespace acmg
