#pragma once

#include "core/buffer.hpp"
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

/// An operator of a hierarchy. It also takes batch_width interleaved vectors, which share each pass
/// over its data and for which its first call may allocate; and it also takes floats.
class FloatOperator : public Operator {
 public:
  using Operator::apply;

  /// A matrix takes, and a preconditioner gives, a solution that counts in unit()s, so that floats
  /// can hold it for a right-hand side of norm 1. `out` may get other storage.
  virtual void apply(const Buffer<float>& in, Buffer<float>& out) = 0;
  [[nodiscard]] virtual double unit() const = 0;
};

}  // namespace acmg
