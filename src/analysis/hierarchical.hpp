// In a hierarchical basis the constant is the sum of the vertex functions alone. The others
// oscillate within an element, and the smoother deals with them.
#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// The free rows of the vertex functions. Unless the basis `is_known` to be hierarchical, none
/// where all functions sum to the constant, or those that were found do not.
Buffer<Index> hierarchical_vertices(const CsrView& a, std::span<const char> is_dirichlet,
                                    bool is_known);

}  // namespace acmg
