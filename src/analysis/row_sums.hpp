// Multigrid takes the constant for the smooth mode, which holds where rows sum to about zero. A
// sample of the sums tells when units or signs have taken that away.
#pragma once

#include <limits>
#include <vector>

#include "analysis/thresholds.hpp"
#include "linalg/team.hpp"

namespace acmg {

struct DiagonalStatistics {
  Index positive = 0;
  Index negative = 0;
  double smallest = std::numeric_limits<double>::infinity();  ///< in magnitude, 0 apart
  double largest = 0;

  [[nodiscard]] Index nonzero() const { return positive + negative; }
  [[nodiscard]] bool mixes_signs() const { return positive > 0 && negative > 0; }
  [[nodiscard]] double range() const { return largest / smallest; }
};

/// How many rows of a sample have which s_i = sum_j a_ij / a_ii; the bounds are in thresholds.hpp.
/// Of a block, only the couplings of each component to itself count. A coupling is positive if it
/// has the diagonal's sign.
struct RowSumStatistics {
  Index rows = 0;
  Index zero = 0;
  Index negative = 0;
  Index large_negative = 0;
  Index huge_negative = 0;
  Index zero_with_positive_couplings = 0;
  Index dominated_by_positive_couplings = 0;
  Index flipped = 0;  ///< with positive couplings, and sum_j |a_ij| = 2 |a_ii|

  [[nodiscard]] bool often_zero() const { return zero > threshold::zero_sum_share * rows; }
  [[nodiscard]] bool high_order() const { return 2 * zero_with_positive_couplings > zero; }

  [[nodiscard]] bool suggests_units() const {
    // A row that loses positive couplings to a Dirichlet column turns negative without any fault.
    if (high_order()) return huge_negative > 0;
    return large_negative > 0 || (!often_zero() && negative > threshold::negative_sum_share * rows);
  }
  [[nodiscard]] bool suggests_signs() const {
    // Where rows that sum to zero have positive couplings too, a flip is chance.
    return (flipped > 0 && !high_order()) ||
           (!often_zero() && 2 * dominated_by_positive_couplings > rows);
  }
};

enum class Sums { of_rows, of_columns };

/// `a` has the diagonal first in each row. Where the sample misses the extremes of `whole`, every
/// row is read.
RowSumStatistics sample_row_sums(const Csr& a, const DiagonalStatistics& whole, Sums sums,
                                 const Team& team);

/// The geometric mean of each component's diagonal entries, over a sample. One that has none gets
/// the largest, or 1.
std::vector<double> typical_diagonals(const Csr& a, const Team& team);

}  // namespace acmg
