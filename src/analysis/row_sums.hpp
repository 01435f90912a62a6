// Multigrid takes the constant for the smooth mode, which holds where rows sum to about zero. A
// sample of the sums tells when units or signs have taken that away.
#pragma once

#include "analysis/symmetry.hpp"

namespace acmg {

/// How many rows of a sample have which kind of sum. Of a block, only the couplings of each
/// component to itself count.
struct Balance {
  Index rows = 0;
  Index balanced = 0;       ///< the sum is zero
  Index deficient = 0;      ///< it has the sign opposite to the diagonal's
  Index overdrawn = 0;      ///< and exceeds the diagonal
  Index far_overdrawn = 0;  ///< several times
  Index contrary = 0;       ///< couplings with the diagonal's sign make it large
  Index balanced_yet_contrary = 0;
  Index flipped = 0;  ///< contrary, and with the other sign its couplings would balance it

  [[nodiscard]] bool often_balanced() const { return balanced > rows / 5; }
  /// As with second-order elements.
  [[nodiscard]] bool usually_contrary() const { return balanced_yet_contrary > balanced / 2; }
  [[nodiscard]] bool suggests_units() const {
    // A row that loses contrary couplings to a constraint is overdrawn without any fault.
    if (usually_contrary()) return far_overdrawn > 0;
    return overdrawn > 0 || (!often_balanced() && deficient > rows / 10);
  }
  [[nodiscard]] bool suggests_signs() const {
    // Where balanced rows are contrary too, a flip is chance.
    return (flipped > 0 && !usually_contrary()) || (!often_balanced() && contrary > rows / 2);
  }
};

enum class Sums { of_rows, of_columns };

/// `a` has the diagonal first in each row. Where `whole` shows that the sample missed the extreme
/// diagonals, every row is read.
Balance sample_balance(const Csr& a, const Symmetry& whole, Sums sums = Sums::of_rows);

/// The geometric mean of each component's diagonal entries, over a sample.
std::vector<double> typical_diagonals(const Csr& a);

}  // namespace acmg
