#pragma once

#include "linalg/csr.hpp"

namespace acmg::petsc {

struct Parts {
  Buffer<int> part;     ///< for each vertex; parts with near numbers lie near each other
  Buffer<Index> place;  ///< of each vertex within its part, near ones together
  double cut = 0;       ///< the sum of the entries between parts
};

/// Cuts a small graph into `count` parts in which the rows have about equal sums, by halving it
/// again and again across its longest direction.
Parts bisect_recursively(const Csr& graph, int count);

}  // namespace acmg::petsc
