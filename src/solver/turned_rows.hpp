#pragma once

#include "linalg/complex_form.hpp"

namespace acmg {

/// The Dirichlet rows of a complex matrix whose diagonal is not real. Each equation is multiplied
/// by the phase that makes it so, since the real form shows a Dirichlet row only then. That changes
/// neither the solution nor the norm of a residual.
class TurnedRows {
 public:
  TurnedRows() = default;
  explicit TurnedRows(const ComplexView& a);

  [[nodiscard]] bool empty() const { return rows_.empty(); }

  [[nodiscard]] Held<CsrView> turned(const Held<CsrView>& form) const;

  /// Turns any number of right-hand sides, one after another; or applies the adjoint of that.
  void turn(Vector vectors, bool back = false) const;

 private:
  Buffer<Index> rows_;
  std::vector<Complex> phases_;
  std::size_t length_ = 0;
};

}  // namespace acmg
