#pragma once

#include "analysis/dirichlet.hpp"
#include "core/stopwatch.hpp"
#include "transform/numbering.hpp"

namespace acmg {

/// Takes the caller's system to the inner one that the hierarchy and the Krylov iteration work on,
/// and back: constrained rows are solved for at once, and the rest are renumbered.
class Reduction {
 public:
  /// Also makes `inner_matrix`. `nodes` is the result of group_rows.
  Reduction(const Csr& a, DirichletRows constraints, const UnknownMap& nodes, Csr& inner_matrix,
            PhaseTimer& timer);

  /// Takes new values on the same pattern. Returns false, having changed nothing, if they constrain
  /// other rows.
  bool refresh(const Csr& a, Csr& inner_matrix);

  [[nodiscard]] const DirichletRows& constraints() const { return constraints_; }
  [[nodiscard]] const Numbering& numbering() const { return numbering_; }
  [[nodiscard]] Index inner_size() const { return count_of(numbering_.outer_row()); }

  /// Whether free rows still refer to rows of the identity, which makes the matrix nonsymmetric.
  [[nodiscard]] bool keeps_columns() const { return keeps_columns_; }

  /// The free rows of `outer`.
  void gather(ConstVector outer, Vector inner) const;

  /// Takes from the free rows what the constrained rows of `outer` put on them.
  void lift(ConstVector outer, Vector inner) const;

  /// z is `inner` on the free rows, and r over the diagonal on the others. r and z may be the same.
  void scatter(ConstVector inner, ConstVector r, Vector z) const;

  /// The transpose of lift, applied to a z that scatter has filled.
  void lift_transposed(ConstVector inner, Vector z) const;

 private:
  void find_lifting(const Csr& a);

  DirichletRows constraints_;
  Numbering numbering_;
  Buffer<Index> lifted_rows_;  ///< the caller's free rows that have an entry in a fixed column
  Csr lifting_;  ///< those entries over their column's diagonal; columns are the caller's
  bool keeps_columns_ = false;
};

}  // namespace acmg
