#pragma once

#include "analysis/mode_defects.hpp"

namespace acmg {

/// Where the modes are wrong, as at unknowns in turned axes or across a tie, replaces them by the
/// values of least energy. `a` is symmetric. Returns at how many of the team's nodes.
double mend_modes(const Csr& a, const ModeProbe& probe, Table& modes, const Team& team);

}  // namespace acmg
