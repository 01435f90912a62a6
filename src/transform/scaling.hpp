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

/// x_i *= factors_i, unless there are no factors.
void scale_entries(ConstVector factors, Vector x);

/// |a_ii| to the power `exponent`, and 1 where the diagonal is zero. `a` has the diagonal first.
Buffer<double> diagonal_power(const Csr& a, double exponent);

/// The scalar matrix that is left of `a` when no component is coupled to another.
Csr uncoupled_components(const Csr& a);

}  // namespace acmg
