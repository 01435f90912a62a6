#pragma once

#include "linalg/factorization.hpp"
#include "linalg/team.hpp"

namespace acmg {

/// The span of some sparse vectors, which need not be independent.
class Subspace {
 public:
  Subspace() = default;

  /// Each member of a team has its own entries of all vectors. The team must outlive this.
  explicit Subspace(Csr vectors, const Team& team = alone());

  /// One vector a row.
  [[nodiscard]] const Csr& vectors() const { return vectors_; }
  [[nodiscard]] Index dimension() const;

  /// Takes from x its orthogonal projection onto the span. Allocates nothing.
  void remove_from(Vector x);

 private:
  const Team* team_ = &alone();
  Csr vectors_;
  std::unique_ptr<Factorization> gram_;
  Buffer<double> coefficients_;
};

}  // namespace acmg
