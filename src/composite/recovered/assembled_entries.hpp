#pragma once

#include "composite/given_system.hpp"
#include "composite/recovered/element_mesh.hpp"

namespace acmg::composite {

/// The matrix as seen from the vertices, and which of its entries hold the integrals of one
/// material and nothing else.
class AssembledEntries {
 public:
  AssembledEntries(const GivenSystem& problem, const ElementMesh& mesh);

  [[nodiscard]] const GivenSystem& problem() const { return problem_; }
  [[nodiscard]] int components() const { return problem_.components; }

  /// The entry in the row of unknown a of v and the column of unknown b of w, both free.
  [[nodiscard]] double at(Index v, int a, Index w, int b) const;

  // These two are means over the unknowns, each with its like.
  [[nodiscard]] double operator()(Index v, Index w) const;
  [[nodiscard]] double row_sum(Index v) const { return row_sum_[v]; }

  /// Whether any of its unknowns is.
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

  [[nodiscard]] bool has_advection() const { return advection_; }
  [[nodiscard]] bool has_reaction() const { return reaction_; }
  [[nodiscard]] bool has_lower_order_terms() const { return advection_ || reaction_; }

 private:
  const GivenSystem& problem_;
  const ElementMesh& mesh_;
  Buffer<double> row_sum_;
  Buffer<char> fixed_;
  Buffer<char> interior_;
  Buffer<char> whole_;
  Buffer<char> outside_;
  bool advection_ = false;
  bool reaction_ = false;
};

}  // namespace acmg::composite
