#pragma once

#include "core/lists.hpp"
#include "petsc/local_nodes.hpp"

namespace acmg::petsc {

/// From the elements that each rank was given, in global numbers, those that touch one of this
/// rank's own nodes, in its local numbers.
Lists collect_elements(const Ranks& ranks, const Lists& given, const LocalNodes& nodes);

}  // namespace acmg::petsc
