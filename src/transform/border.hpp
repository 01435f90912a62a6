// A few rows that tie many unknowns, or have no diagonal, would spoil the hierarchy. They are left
// out as a border. With G the inverse of the rest, A^-1 r = G r + V m, where V holds the response
// to each border unknown and the null vectors of the rest, and a small system gives m.
#pragma once

#include <memory>
#include <vector>

#include "linalg/factorization.hpp"
#include "transform/user_matrix.hpp"

namespace acmg {

/// All vectors here are the caller's.
class Border {
 public:
  /// `direction` is a column of V. `test` is a t of which it asks that t . (r - A z) = 0.
  void add(Buffer<double> direction, ConstVector test);

  /// Once all are added.
  void factor(const UserMatrix& a, bool symmetric);

  [[nodiscard]] bool symmetric() const { return symmetric_; }

  /// Adds to z = G r what makes it pass the tests.
  void complete(ConstVector r, Vector z);

  /// The same for an exact G, and symmetric for any.
  void complete_symmetrically(ConstVector r, Vector z);

  /// The transpose of complete: the first changes r before G^T, the second its result.
  void begin_transposed(Vector r);
  void end_transposed(Vector z) const;

 private:
  void add_directions(Vector z);

  std::vector<Buffer<double>> directions_;
  Csr tests_;        ///< one a row
  Csr tested_rows_;  ///< A^T times each
  bool symmetric_ = false;
  std::unique_ptr<Factorization> small_system_;
  Buffer<double> amounts_;
};

}  // namespace acmg
