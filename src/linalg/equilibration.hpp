#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// diag(row) A diag(column) has entries of at most about 1, and one that large in each row and
/// column. Of a symmetric matrix the two scales are equal.
struct Equilibration {
  Buffer<double> row;
  Buffer<double> column;
};

/// A row that is only the rounding left over from terms of size magnitude[i] stays small.
/// `magnitude` may be empty.
Equilibration equilibrate(const Csr& a, bool symmetric, ConstVector magnitude);

}  // namespace acmg
