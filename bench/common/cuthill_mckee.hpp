#pragma once

#include "linalg/csr.hpp"

namespace acmg::bench {

/// The row at each place of the reverse Cuthill-McKee order, which keeps each `block` together.
Buffer<Index> reverse_cuthill_mckee(const Csr& a, int block);

}  // namespace acmg::bench
