#pragma once

#include <optional>

#include "linalg/csr.hpp"

namespace acmg {

/// Beside each entry a_ij of a scalar matrix, its mirror image a_ji.
struct Mirrored {
  /// Where the pattern is not symmetric, the matrix with zeros at the ends of its rows that make it
  /// so. The mirror images then stand beside these entries.
  std::optional<Csr> padded;
  Buffer<double> mirror;
};

Mirrored mirror_of(const Csr& a);

}  // namespace acmg
