#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// The change of units from A to diag(row) A diag(column). Both are empty where there is none.
struct Scaling {
  Buffer<double> row;
  Buffer<double> column;

  [[nodiscard]] bool empty() const { return row.empty(); }

  void apply_to(Csr& a) const;

  /// Becomes this change followed by `next`.
  void append(Scaling next);
};

/// 1 / sqrt|x_i|, and 1 where x_i is zero.
Buffer<double> inverse_roots(Buffer<double> x);

/// The scalar matrix that is left of `a` when no component is coupled to another.
Csr uncoupled_components(const Csr& a);

}  // namespace acmg
