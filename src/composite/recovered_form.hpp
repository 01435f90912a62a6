// The mesh composed with its own midpoint refinement, without solving for the midpoints: their
// values come from recovered gradients, and the defect T u that they cause goes to the load.
#pragma once

#include "composite/bubble_form.hpp"
#include "composite/singular_corners.hpp"

namespace acmg::composite {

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

}  // namespace acmg::composite
