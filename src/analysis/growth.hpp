#pragma once

#include "linalg/team.hpp"

namespace acmg {

/// Whether the graph is that of a sheet or a rod, and not of a bulk: in most of a sample of places,
/// there are about twice as many nodes at twice the distance, and not four times.
bool is_flat(const Csr& a, const Team& team);

}  // namespace acmg
