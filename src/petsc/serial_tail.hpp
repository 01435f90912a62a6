#pragma once

#include "core/operator.hpp"
#include "solver/solver.hpp"

namespace acmg::petsc {

/// The last levels, once one rank holds them: the serial library's whole preconditioner.
class SerialTail final : public Operator {
 public:
  /// `matrix` is a block matrix, on the level `depth`.
  SerialTail(const Csr& matrix, Table modes, int depth, const Options& options);

  void update(const Csr& matrix);
  void apply(ConstVector in, Vector out) override { solver_.apply(in, out); }
  void apply_transposed(ConstVector in, Vector out) override { solver_.apply_transposed(in, out); }

  [[nodiscard]] const Statistics& statistics() const { return solver_.statistics(); }

 private:
  Solver solver_;
};

}  // namespace acmg::petsc
