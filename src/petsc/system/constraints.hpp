#pragma once

#include "analysis/method_options.hpp"
#include "petsc/exchange/shard.hpp"

namespace acmg::petsc {

/// A few entries of a matrix C, in own rows and any rank's columns. The ranks do not meet when they
/// use it.
class Couplings {
 public:
  void add(Index row, PetscInt column, double value);

  /// After the last entry. Collective.
  void connect(const Ranks& ranks, const Ownership& unknowns);

  /// Whether no rank has any.
  [[nodiscard]] bool empty() const { return !forest_; }

  /// y -= C x, or C^T x. The two may be the same.
  void subtract(ConstVector x, Vector y, bool transposed);

 private:
  Buffer<Index> rows_;
  Buffer<PetscInt> columns_;
  Buffer<double> values_;
  Buffer<double> work_;
  std::optional<StarForest> forest_;
};

/// The rows of a rank that stay out of the levels: Dirichlet rows, which are solved for first, and
/// dependent rows, which are solved for last.
class Constraints {
 public:
  /// Clears those rows and their columns in `shard`.
  Constraints(const Ranks& ranks, Shard& shard, const MethodOptions& options);

  [[nodiscard]] const Buffer<Index>& rows() const { return rows_; }

  /// What is left of `r` for the free rows.
  ConstVector reduce(ConstVector r, bool transposed);

  /// Completes z = M r or M^T r, whose free entries are there. `reduced` came from reduce().
  void finish(ConstVector reduced, Vector z, bool transposed);

 private:
  Buffer<Index> rows_;
  Buffer<double> inverse_;  ///< of each one's diagonal; 0 for an empty row
  Couplings lifting_;       ///< of free rows to Dirichlet columns, over the latter's diagonal
  Couplings dependence_;    ///< of dependent rows, over their diagonal
  Buffer<double> reduced_;
};

}  // namespace acmg::petsc
