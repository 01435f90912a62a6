#pragma once

#include "blocks/composed.hpp"

namespace acmg {

/// The caller's matrix as [F U; L C], where U = L' = B' if it is symmetric. The primal field keeps
/// the order of its rows, which may tell their nodes. The constraints take that of the level, in
/// which neighbours are near. A Dirichlet row or column is empty.
struct SaddleBlocks {
  explicit SaddleBlocks(const ComposerInputs& inputs);

  Buffer<Index> primal_rows;
  Buffer<Index> constraint_rows;
  std::shared_ptr<Csr> primal;
  Csr upper;  ///< with its columns in no order
  Csr lower;
  Csr corner;
  Buffer<double> primal_diagonal;  ///< D
  Buffer<double> coupling;         ///< the diagonal of L D^-1 U

  /// Whether the constraints touch only a small part of the primal field, as ties do.
  [[nodiscard]] bool has_multipliers() const;

  /// Adds U diag(weights) L to F, and returns the weights. That ties the bodies together which F
  /// alone leaves free, and makes the Schur complement nearly diagonal.
  Buffer<double> augment();
};

/// F, with what the hints say of its rows. Components that it does not couple become one scalar
/// problem, and `options` say so.
Problem primal_problem(const Problem& whole, const SaddleBlocks& blocks, MethodOptions& options);

/// 1 / x_i, and 0 where x_i is zero.
Buffer<double> inverses_of(ConstVector x);

/// diag(factors) A
Csr with_scaled_rows(ConstVector factors, Csr a);

}  // namespace acmg
