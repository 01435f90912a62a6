#pragma once

#include <limits>

#include "linalg/csr.hpp"

namespace acmg {

/// What one pass over a matrix tells.
struct Symmetry {
  bool symmetric = true;  ///< once equilibrated, to about 7 digits
  Index positive_diagonals = 0;
  Index negative_diagonals = 0;
  double smallest_diagonal = std::numeric_limits<double>::infinity();  ///< in magnitude, 0 apart
  double largest_diagonal = 0;

  [[nodiscard]] Index nonzero_diagonals() const { return positive_diagonals + negative_diagonals; }
  [[nodiscard]] bool mixes_signs() const {
    return positive_diagonals > 0 && negative_diagonals > 0;
  }
  [[nodiscard]] double diagonal_range() const { return largest_diagonal / smallest_diagonal; }
};

/// Rather than transpose A, this compares u . A v with v . A u for fixed pseudo-random vectors.
/// `a` has the diagonal first in each row.
Symmetry examine_symmetry(const Csr& a);

}  // namespace acmg
