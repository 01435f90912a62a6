#pragma once

#include <memory>

#include "multigrid/hierarchy.hpp"

namespace acmg {

/// The span of some sparse vectors, which need not be independent.
class Subspace {
 public:
  Subspace() = default;
  explicit Subspace(Csr vectors);

  /// One vector a row.
  [[nodiscard]] const Csr& vectors() const { return vectors_; }
  [[nodiscard]] Index dimension() const;

  /// Takes from x its orthogonal projection onto the span. Allocates nothing.
  void remove_from(Vector x);

 private:
  Csr vectors_;
  Csr transposed_;
  std::unique_ptr<Factorization> gram_;
  Buffer<double> coefficients_;
};

/// Of the inner matrix: the modes of free bodies, and the loads that they cannot carry.
struct NullSpace {
  Subspace right;
  Subspace left;
};

/// The null vectors that the coarse levels hold and the finest confirms. Costs nothing where there
/// are none. `method` preconditions the finest level.
NullSpace find_null_space(const Hierarchy& hierarchy, Operator& method);

}  // namespace acmg
