#pragma once

#include <functional>
#include <memory>

#include "analysis/method_options.hpp"
#include "core/lists.hpp"
#include "core/log.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/sliced_matrix.hpp"

namespace acmg {

/// The vectors of a level, for the equations of its matrix as they are stored.
struct LevelVectors {
  SlicedVector b;
  SlicedVector x;
  SlicedVector residual;  ///< also a smoother's workspace
};

/// On the way down a cycle, and up. For a symmetric matrix each must be the other's transpose.
enum class Direction { forward, backward };

class Smoother {
 public:
  virtual ~Smoother() = default;

  /// One sweep on A x = b, where A is the matrix that it was made for. Allocates nothing.
  virtual void smooth(const SlicedMatrix& a, LevelVectors& v, Direction direction) = 0;

  /// Forward sweeps from x = 0, whatever x holds. Returns whether they left the residual too.
  virtual bool smooth_from_zero(const SlicedMatrix& a, LevelVectors& v, int sweeps) {
    v.x.set_zero();
    for (int s = 0; s < sweeps; ++s) smooth(a, v, Direction::forward);
    return false;
  }

  /// The smoother of A^T whose sweep in each direction is the transpose of this one's in the other.
  [[nodiscard]] virtual std::unique_ptr<Smoother> adjoint(const SlicedMatrix& a,
                                                          const SlicedMatrix& transposed) const = 0;

  /// What a sweep reads besides the level's matrix, vectors and inverse diagonal.
  [[nodiscard]] virtual double own_bytes() const { return 0; }
};

/// What a smoother is made from. It keeps none of this.
struct SmootherInputs {
  const SlicedMatrix& a;
  ConstVector magnitude;  ///< see coarse_magnitude; empty on the finest level
  bool symmetric;
  bool in_float;  ///< the precision of the vectors
  const MethodOptions& options;
  std::function<Lists()> macroelements;  ///< the nodes of each, as the options size them
  /// For each node, the sum of the coupling_size of its couplings to other ranks; or empty.
  ConstVector outside_couplings;
  Log log{};  ///< for a long build to report to
};

/// The inverse of each diagonal block of `a`; see invert_blocks.
inline Buffer<double> inverse_diagonal(const SlicedMatrix& a, ConstVector magnitude) {
  return invert_blocks(a.diagonal_blocks(), a.block_size(), magnitude);
}

}  // namespace acmg
