#pragma once

#include "linalg/sliced_matrix.hpp"
#include "transform/numbering.hpp"
#include "transform/reduction.hpp"

namespace acmg {

/// The entries of the caller's matrix that the finest level does not hold: those of the Dirichlet
/// rows and columns, or all if the level is in other units.
struct Remainder {
  Remainder(const CsrView& a, const Reduction& reduction, bool is_scaled);

  bool is_whole;
  Buffer<Index> rows;  ///< rising
  Csr entries;         ///< of those rows
  Offset nonzeros;     ///< of the whole matrix
};

/// The caller's matrix, exactly, from the two parts in which a solver holds it.
struct UserMatrix {
  const SlicedMatrix& finest;
  const Numbering& numbering;  ///< in the order of `finest`
  const Remainder& remainder;

  [[nodiscard]] Index rows() const { return count_of(numbering.reduced_row); }

  /// Calls visit(j, a_ij) for the entries of a row, in any order.
  void for_each_entry(Index row, FunctionRef<void(Index, double)> visit) const;

  /// r = b - A x. The last two are workspace, as long as the finest level's vectors.
  void residual(ConstVector b, ConstVector x, Vector r, Vector reduced_x, Vector product) const;

  /// |A| |x|: the size of the terms whose rounding is in A x.
  [[nodiscard]] Buffer<double> magnitudes_of_product(ConstVector x) const;

  /// A^T y, and in `terms` |A^T| |y|.
  Buffer<double> transposed_product(ConstVector y, Buffer<double>& terms) const;

  /// With rising columns.
  [[nodiscard]] Csr to_csr() const;
};

}  // namespace acmg
