#pragma once

#include <vector>

#include "core/buffer.hpp"
#include "core/types.hpp"

namespace acmg {

/// out = factor (out + sum of weight[j] vectors[j]) in one pass. Returns the squared norm of out.
template <class Real>
double combine(std::span<const Buffer<Real>> vectors, ConstVector weight, double factor,
               Vector out);

/// An orthogonal basis that reads its vectors only twice to take a new one. The pass that finds the
/// new vector's components also measures how far the last one is from orthogonal to the rest, and
/// correcting for that does the work of a second Gram-Schmidt pass. Vectors are not scaled to unit
/// length, which would take another pass.
class OrthogonalBasis {
 public:
  explicit OrthogonalBasis(Index rows) : rows_(rows) {}

  /// Starts again from `first`, whose norm is given, and keeps the memory.
  void restart(ConstVector first, double norm);

  /// The last vector and its length, which is at most 1.
  [[nodiscard]] ConstVector last() const { return vectors_[length_.size() - 1]; }
  [[nodiscard]] double last_length() const { return length_.back(); }

  /// Where the caller writes the next vector.
  Vector candidate();

  /// Takes the candidate in, and returns its coordinates along the unit vectors, its own last.
  std::vector<double> extend();

 private:
  [[nodiscard]] std::vector<double> products();

  Index rows_;
  std::vector<Buffer<double>> vectors_;
  std::vector<double> length_;
  std::vector<std::vector<double>> cosine_;  ///< [j][i], between vectors j and i < j
};

}  // namespace acmg
