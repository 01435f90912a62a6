#pragma once

#include "linalg/csr.hpp"

namespace acmg {

struct Triplet {
  Index row;
  Index column;
  double value;
};

/// Sums duplicates in the order given, and keeps explicit zeros. Columns rise within each row.
/// The indices must be in range.
Csr csr_from_triplets(Index rows, Index columns, std::span<const Triplet> triplets);

/// a_factor A + b_factor B, with rising columns.
Csr add(double a_factor, const Csr& a, double b_factor, const Csr& b);

}  // namespace acmg
