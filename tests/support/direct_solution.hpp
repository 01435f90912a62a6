#pragma once

#include <algorithm>
#include <cmath>

#include "linalg/csr.hpp"

namespace acmg::test {

/// By Eigen's sparse LU, which shares no code with acmg. Throws for a singular matrix.
Buffer<double> direct_solution(const Csr& a, ConstVector b);

/// Infinite for different lengths, so that a missing vector cannot pass for a close one.
inline double largest_difference(ConstVector x, ConstVector y) {
  double largest = x.size() == y.size() ? 0 : INFINITY;
  for (std::size_t i = 0; i < std::min(x.size(), y.size()); ++i) {
    const double difference = std::abs(x[i] - y[i]);
    if (std::isnan(difference) || difference > largest) largest = difference;
  }
  return largest;
}

}  // namespace acmg::test
