#pragma once

#include <memory>

#include "core/operator.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// One level of a hierarchy, as plain data. A node is a row of blocks.
struct Level {
  Csr matrix;                       ///< with the diagonal first in each row
  Buffer<double> inverse_diagonal;  ///< see invert_diagonal
  /// For each unknown, the size of the finest level's terms that were summed into its diagonal.
  /// Empty on the finest level.
  Buffer<double> magnitude;

  // To and from the next level; empty on the last.
  Csr prolongation;
  Csr restriction;
  Buffer<Index> seeds;         ///< for each node of the next level, the node that it stands on
  Buffer<Index> nearest_seed;  ///< for each node, its nearest node of the next level, or `none`

  /// Maps from a residual to a correction, on the way down and up. Null for Gauss-Seidel.
  std::shared_ptr<Operator> presmoother;
  std::shared_ptr<Operator> postsmoother;

  int sweep_factor = 1;  ///< multiplies the cycle's counts of sweeps

  /// The last level's inverse; null there if the level is only smoothed.
  std::shared_ptr<Operator> direct_solver;
};

}  // namespace acmg
