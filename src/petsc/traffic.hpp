#pragma once

#include <string>

#include "petsc/levels.hpp"

namespace acmg::petsc {

/// A table of the levels, with the messages and bytes of one product with each matrix. Collective;
/// complete on the first rank.
std::string describe_levels(const Ranks& ranks, const SharedLevels& built);

}  // namespace acmg::petsc
