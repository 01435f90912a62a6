// The mesh composed with its own midpoint refinement, without solving for the midpoints: their
// values come from recovered gradients, and the defect T u that they cause goes to the load.
#pragma once

#include "composite/bubble_form.hpp"
#include "core/function_ref.hpp"

namespace acmg::composite {

/// At a reentrant corner, or where the boundary condition changes, u has terms r^s g(theta) that no
/// polynomial follows. In two dimensions they are known up to their strengths, so T can be made
/// exact for them.
struct SingularCorners {
  Index count = 0;
  Csr strengths;  ///< [terms][vertices]: takes values to the strength of each singular term

  /// For each recovery, [vertices][terms]: what `bubble_form` times it misses of a term's defect.
  std::array<Csr, 2> missed_defects;
};

/// `fixed` is for each node, and `known` for each vertex.
SingularCorners singular_corners(const Simplices& simplices, const Materials& materials,
                                 const Buffer<char>& fixed, const Buffer<char>& known,
                                 const Csr& bubble_form, std::span<const Csr, 2> recoveries);

class RecoveredForm {
 public:
  /// Refuses, with a clause that names the cause, an input that the form cannot serve.
  explicit RecoveredForm(const ScalarProblem& problem);

  /// T u, less what the load lacks of a given source: the better answer solves A u' = b - this.
  [[nodiscard]] Buffer<double> correction(ConstVector u) const {
    return defect(cubic, bubble_form_, u);
  }

  /// The same from a cruder recovery, and with the other choice of bubbles beside unexplained
  /// elements. The two agree if the mesh resolves u and that choice matters little.
  [[nodiscard]] Buffer<double> cruder_correction(ConstVector u) const {
    return defect(quadratic, unmasked_form_ ? *unmasked_form_ : bubble_form_, u);
  }

  [[nodiscard]] const Findings& findings() const { return findings_; }

  /// The free rows in and beside elements that are left uncorrected, rising.
  [[nodiscard]] Indices uncorrected_rows() const { return uncorrected_rows_; }

 private:
  enum Recovery { cubic, quadratic };

  BubbleMask mask_bubbles(const ScalarProblem& problem, const Simplices& whole,
                          const Materials& materials, const Simplices& parts);
  [[nodiscard]] Buffer<double> at_vertices(ConstVector nodal) const;
  [[nodiscard]] Buffer<double> defect(Recovery recovery, const Csr& form, ConstVector u) const;

  Buffer<Index> node_of_;         ///< [vertices]
  Lists vertices_of_row_;         ///< empty for a constrained row
  std::array<Csr, 2> gradients_;  ///< by each Recovery
  SingularCorners corners_;
  Csr bubble_form_;
  std::optional<Csr> unmasked_form_;  ///< keeps the bubbles on the rim of unexplained elements
  Buffer<double> missing_load_;       ///< [vertices], or empty
  Findings findings_;
  Buffer<Index> uncorrected_rows_;
};

/// Returns A^-1 r to about three digits.
using RoughSolve = FunctionRef<Buffer<double>(ConstVector)>;

/// Takes x from the plain solution to that of (A + T) x = b, by `count` corrections, or with 0 by
/// as many as pay. Returns the load b - T u of the last. Warns where the mesh does not resolve the
/// solution, and refuses where the result could not be trusted at all.
Buffer<double> apply_corrections(const ScalarProblem& problem, const RecoveredForm& form, int count,
                                 RoughSolve solve, DirectSolve solve_other, Vector x,
                                 Findings& findings);

}  // namespace acmg::composite
