#pragma once

#include <vector>

#include "linalg/factors.hpp"

namespace acmg {

struct PivotVerdict {
  std::vector<Index> vanishing;  ///< the pivots that are no larger than their own rounding error
  bool semidefinite = true;      ///< meaningful for the factors of a symmetric matrix
};

/// `magnitude` is the size of the terms that make up each row of the equilibrated matrix.
PivotVerdict judge_pivots(const Factors& factors, ConstVector magnitude);

}  // namespace acmg
