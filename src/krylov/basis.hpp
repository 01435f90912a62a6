#pragma once

#include <vector>

#include "krylov/interleaved.hpp"

namespace acmg {

template <class Real>
Buffer<Real> padded_vector(std::size_t size) {
  Buffer<Real> vector((size + batch_width - 1) / batch_width * batch_width);
  std::fill(vector.begin() + size, vector.end(), 0);
  return vector;
}

/// out = factor (out + sum of weight[j] vectors[j]) in one pass, for `width` interleaved systems.
/// Returns the squares of the norms of out.
template <class Real, class Out>
PerLane<> combine(const Buffer<Real>* vectors, std::span<const PerLane<>> weight,
                  const PerLane<>& factor, std::span<Out> out, int width);

/// An orthogonal basis that reads its vectors only twice to take a new one. The pass that finds the
/// new vector's components also measures how far the last one is from orthogonal to the rest, and
/// correcting for that does the work of a second Gram-Schmidt pass. Vectors are not scaled to unit
/// length, which would take another pass. Each of `width` interleaved systems has its own basis.
template <class Real>
class OrthogonalBasis {
 public:
  /// Its vectors are padded with zeros to whole lanes, as those of `combine` must be.
  OrthogonalBasis(std::size_t size, int width) : size_(size), width_(width) {}

  /// Starts again from `first`, whose norms are given, and keeps the memory.
  void restart(ConstVector first, const PerLane<>& norm);

  /// The last vector and its length, which is at most 1.
  [[nodiscard]] const Buffer<Real>& last() const { return vectors_[length_.size() - 1]; }
  [[nodiscard]] const PerLane<>& last_length() const { return length_.back(); }

  /// Where the caller writes the next vector.
  Buffer<Real>& candidate();

  /// Takes the candidate in, and returns its coordinates along the unit vectors, its own last.
  PerLane<std::vector<double>> extend();

 private:
  [[nodiscard]] std::vector<PerLane<>> products();

  std::size_t size_;
  int width_;
  std::vector<Buffer<Real>> vectors_;
  std::vector<PerLane<>> length_;
  std::vector<std::vector<PerLane<>>> cosine_;  ///< [j][i], between vectors j and i < j
};

}  // namespace acmg
