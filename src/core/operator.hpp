#pragma once

#include "core/types.hpp"

namespace acmg {

/// A fixed linear map: a matrix or a preconditioner. Applying it may use its workspace, but
/// allocates nothing.
class Operator {
 public:
  virtual ~Operator() = default;

  /// out = M in. The two do not overlap.
  virtual void apply(ConstVector in, Vector out) = 0;

  /// out = M^T in. The first call may allocate.
  virtual void apply_transposed(ConstVector in, Vector out) = 0;
};

/// An operator that can share one pass over its data among several vectors.
class BatchOperator : public Operator {
 public:
  /// As apply, for batch_width interleaved vectors. The first call may allocate.
  virtual void apply_to_batch(ConstVector in, Vector out) = 0;
};

}  // namespace acmg
