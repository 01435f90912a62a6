// What this machine can do, on the threads of the current ThreadScope.
#pragma once

#include "linalg/csr.hpp"

namespace acmg::bench {

/// STREAM's triad a = b + s c, in bytes a second, counting 24 bytes for each element.
double triad_bandwidth();

/// One product of a vector with the matrix in double, renumbered for locality.
double product_seconds(const Csr& a);

}  // namespace acmg::bench
