#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// Whether small patches of a symmetric scalar matrix are nearly singular, on vectors of 1 and -1:
/// the gradients of vertex functions, which the curl of edge elements does not feel.
bool looks_like_edge_elements(const Csr& a);

}  // namespace acmg
