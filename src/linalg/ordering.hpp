#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// Lists the nodes that are not `excluded` in breadth-first regions, so that neighbours stand close
/// together, front by front. It reads only the pattern of `graph`.
Buffer<Index> breadth_first_order(const CsrView& graph, std::span<const char> excluded);

}  // namespace acmg
