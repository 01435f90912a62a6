// In a hierarchical basis the constant is the sum of the vertex functions alone. The others
// oscillate within an element, and the smoother deals with them.
#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// The rows of the vertex functions. Unless the basis `is_known` to be hierarchical, none where
/// their sum is not smooth. `a` is scalar, with the diagonal first in each row.
Buffer<Index> hierarchical_vertices(const Csr& a, bool is_known);

}  // namespace acmg
