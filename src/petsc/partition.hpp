// Ranks that hold scattered nodes, such as a stretch of a mesher's numbering, would smooth like
// Jacobi and have nearly the whole mesh as ghosts. This finds them connected parts instead.
#pragma once

#include <optional>

#include "analysis/traits.hpp"
#include "petsc/shard.hpp"

namespace acmg::petsc {

/// The nodes that this rank should hold, near ones together; nothing where the present partition
/// cuts few couplings, or no far better one is found.
std::optional<Buffer<PetscInt>> better_partition(const Ranks& ranks, const Shard& shard);

/// This rank's nodes with near ones together; nothing where all ranks have them so already.
std::optional<Buffer<PetscInt>> better_order(const Ranks& ranks, const Shard& shard,
                                             Choice reordering);

}  // namespace acmg::petsc
