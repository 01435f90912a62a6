#pragma once

#include "composite/scalar_problem.hpp"
#include "composite/simplices.hpp"

namespace acmg::composite {

/// The matrix as seen from the vertices, and which of its entries hold the integrals of one
/// material and nothing else.
class AssembledEntries {
 public:
  AssembledEntries(const ScalarProblem& problem, const Simplices& simplices);

  /// The entry in the row of v and the column of w. Neither may be fixed.
  [[nodiscard]] double operator()(Index v, Index w) const;
  [[nodiscard]] double row_sum(Index v) const { return row_sum_[v]; }

  [[nodiscard]] bool is_fixed(Index v) const { return fixed_[v] != 0; }

  /// Whether the vertex is free, and on neither the boundary nor a cut.
  [[nodiscard]] bool is_interior(Index v) const { return interior_[v] != 0; }

  /// Whether the entries between v and w, which may be the same, are volume integrals alone.
  [[nodiscard]] bool is_pure(Index v, Index w) const {
    return !is_fixed(v) && !is_fixed(w) && (is_interior(v) || is_interior(w));
  }

  /// Whether the row is free and has lost no entry to the elimination of Dirichlet columns.
  [[nodiscard]] bool is_whole(Index v) const { return whole_[v] != 0; }

  /// Whether the row couples nodes that share no element, as ties and periodic boundaries do.
  [[nodiscard]] bool reaches_outside(Index v) const { return outside_[v] != 0; }

  [[nodiscard]] bool is_symmetric() const { return symmetric_; }
  [[nodiscard]] bool has_reaction() const { return reaction_; }

 private:
  const Csr& matrix_;
  const Simplices& simplices_;
  Buffer<double> row_sum_;
  Buffer<char> fixed_;
  Buffer<char> interior_;
  Buffer<char> whole_;
  Buffer<char> outside_;
  bool symmetric_ = true;
  bool reaction_ = false;
};

/// The largest |a_ij - a_ji| / max_k |a_ik| of free rows; it grows with the cell Peclet number.
double asymmetry(const ScalarProblem& problem);

/// Below this asymmetry a matrix is symmetric but for rounding.
inline constexpr double rounding_asymmetry = 1e-7;

}  // namespace acmg::composite
