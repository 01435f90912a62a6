#pragma once

#include "sparse/csr.hpp"

namespace acmg {

/// Whether A, equilibrated, is symmetric to about 7 digits. Rather than transpose it, this compares
/// u . A v with v . A u for fixed pseudo-random vectors. `a` has the diagonal first in each row.
bool is_symmetric(const Csr& a);

}  // namespace acmg
