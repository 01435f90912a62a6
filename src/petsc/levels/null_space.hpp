#pragma once

#include "petsc/levels/levels.hpp"
#include "transform/subspace.hpp"

namespace acmg::petsc {

/// The modes of the free bodies of a symmetric matrix: the null vectors that the coarse levels hold
/// and the finest confirms. Costs a few sums where there are none. The levels must still be in
/// double, and outlive it.
Subspace find_shared_null_space(const SharedLevels& levels);

/// Whether the coarse levels hold a null vector, of a matrix of any kind. They must still be in
/// double.
bool seems_singular(const SharedLevels& levels);

}  // namespace acmg::petsc
