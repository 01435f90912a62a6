#pragma once

#include "multigrid/hierarchy.hpp"

namespace acmg {

/// Gives the levels the smoothers with which a cycle is the Schwarz preconditioner that the options
/// name, and returns how many levels that takes. `subdomains` are the caller's, as lists of nodes
/// of the finest level, and may be empty.
Index attach_schwarz_method(Hierarchy& hierarchy, const MethodOptions& options,
                            const Lists& subdomains, const Log& log);

/// See SmootherInputs::macroelements.
Lists smoothing_macroelements(Hierarchy& hierarchy, Index level, const MethodOptions& options);

}  // namespace acmg
