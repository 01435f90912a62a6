// What the caller gave beside the matrix, checked and brought to the inner numbering.
#pragma once

#include "core/options.hpp"
#include "transform/numbering.hpp"
#include "transform/problem.hpp"

namespace acmg {

/// The independent vectors of the caller's near-nullspace; empty for none, or a scalar constant.
Table callers_modes(const Problem& problem, const Numbering& numbering);

/// The rigid-body modes of a system, or its translations; empty for a scalar problem.
Table assumed_modes(const Problem& problem, const Numbering& numbering);

Lists inner_subdomains(const Problem& problem, const Numbering& numbering);

/// The chain of `corner` or `refined` coarsenings, if the options ask for one.
std::vector<GivenLevel> mesh_chain(const Problem& problem, const Options& options,
                                   const Numbering& numbering, const Csr& inner_matrix,
                                   const Table& modes);

}  // namespace acmg
