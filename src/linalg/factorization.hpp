#pragma once

#include <vector>

#include "core/operator.hpp"
#include "linalg/factors.hpp"

namespace acmg {

/// The inverse of a sparse matrix with 1 x 1 blocks, of any scale. Of a singular matrix it is a
/// bounded generalised inverse, symmetric if the matrix is: the unknowns whose pivots vanish are
/// pinned to zero.
class Factorization : public Operator {
 public:
  /// magnitude[i], where given, is the size of the terms that were summed into row i. It tells how
  /// much of a small pivot is rounding.
  Factorization(const Csr& a, bool symmetric, ConstVector magnitude = {});

  /// Here `in` and `out` may be the same array, and may interleave batch_width vectors.
  void apply(ConstVector in, Vector out) override { solve(in, out, false); }
  void apply_transposed(ConstVector in, Vector out) override { solve(in, out, true); }

  /// A basis of the nullspace, not orthogonal, without the unit vectors of all-zero rows. It is cut
  /// short where it would hold over 2^25 numbers.
  [[nodiscard]] const std::vector<Buffer<double>>& null_vectors() const { return null_vectors_; }

  /// The same for A^T.
  [[nodiscard]] const std::vector<Buffer<double>>& left_null_vectors() const {
    return symmetric_ ? null_vectors_ : left_null_vectors_;
  }

  /// Of a symmetric matrix: whether it has no negative eigenvalue beyond rounding.
  [[nodiscard]] bool is_semidefinite() const { return is_semidefinite_; }

 private:
  /// An equation that is dropped, and the unknown that is set to zero in its place.
  struct Pin {
    Index row;
    Index column;
  };

  void pin(Pin place);
  [[nodiscard]] Csr scaled_and_pinned(const Csr& a) const;
  bool factor_and_pin(const Csr& a, ConstVector magnitude, bool on_diagonal);
  void find_null_vectors(const Csr& a, std::span<const Pin> pins, const Scaling& unpinned);
  bool move_weak_pins(std::size_t absent, const Scaling& unpinned);
  void solve(ConstVector in, Vector out, bool transposed);

  bool symmetric_;
  bool is_semidefinite_ = true;
  Scaling scale_;  ///< 0 for pinned rows and columns
  std::vector<Pin> pins_;
  Factors factors_;
  Buffer<double> work_;
  std::vector<Buffer<double>> null_vectors_;
  std::vector<Buffer<double>> left_null_vectors_;
};

}  // namespace acmg
