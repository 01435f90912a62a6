#pragma once

#include "core/operator.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// A solve to about 12 digits, for the vectors that a setup keeps. Returns the best it reaches.
Buffer<double> solve_accurately(const Csr& a, Operator& method, bool suits_cg, ConstVector b);

}  // namespace acmg
