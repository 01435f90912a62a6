#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// What a sparse factorization would take.
struct FactorCost {
  double flops = 0;
  double entries = 0;  ///< of one triangle
  double bytes = 0;    ///< at the peak

  /// Whether the factors can be indexed, and leave the process half of its free memory.
  [[nodiscard]] bool fits() const;
};

/// From a minimum-degree ordering of the pattern of `a`.
FactorCost estimate_factor_cost(const CsrView& a, bool definite);

}  // namespace acmg
