#pragma once

#include <memory>

#include "multigrid/cycle.hpp"
#include "transform/subspace.hpp"

namespace acmg {

/// A small free body shrinks to one coarse node, whose diagonal then cancels. Appends a row for
/// each such unknown of a coarse level.
void append_lost_unknowns(Csr& vectors, const Level& level);

/// The coarse levels' null vectors, one a row, prolonged to the first level.
Csr null_vectors_by_nodes(const Hierarchy& hierarchy, bool left);

/// Of the reduced matrix: the modes of free bodies, and the right-hand sides that they cannot
/// carry.
struct NullSpace {
  std::shared_ptr<Subspace> right = std::make_shared<Subspace>();
  std::shared_ptr<Subspace> left = right;
};

/// The null vectors that the coarse levels hold and the finest confirms. Costs nothing where there
/// are none.
NullSpace find_null_space(Cycle& cycle);

}  // namespace acmg
