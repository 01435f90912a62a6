#pragma once

#include "core/operator.hpp"
#include "petsc/shard.hpp"

namespace acmg::petsc {

/// Gauss-Seidel over a rank's own nodes with the serial cycle's kernels, as maps from a residual to
/// a correction.
struct RankSweeps {
  std::shared_ptr<Operator> forward;
  std::shared_ptr<Operator> backward;
};

RankSweeps make_rank_sweeps(const Ranks& ranks, const Shard& shard, bool in_float);

}  // namespace acmg::petsc
