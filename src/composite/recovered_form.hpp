// The mesh composed with its own midpoint refinement, without solving for the midpoints: their
// values come from recovered gradients, and the defect T u that they cause goes to the load.
#pragma once

#include "composite/materials.hpp"
#include "composite/scalar_problem.hpp"
#include "composite/simplices.hpp"

namespace acmg::composite {

struct BubbleMask;

class RecoveredForm {
 public:
  /// Refuses, with a clause that names the cause, an input that the form cannot serve.
  explicit RecoveredForm(const ScalarProblem& problem);

  /// T u, less what the load lacks of a given source: the better answer solves A u' = b - this.
  [[nodiscard]] Buffer<double> correction(ConstVector u) const;

  /// The same from a cruder recovery, and with the other choice of bubbles beside unexplained
  /// elements. The two agree if the mesh resolves u and that choice matters little.
  [[nodiscard]] Buffer<double> cruder_correction(ConstVector u) const;

  [[nodiscard]] const Findings& findings() const { return findings_; }

  /// The free rows in and beside elements that are left uncorrected, rising.
  [[nodiscard]] Indices uncorrected_rows() const { return uncorrected_rows_; }

 private:
  struct Recovery {
    Csr gradients;
    Csr corner_defects;  ///< what they miss of each singular term
  };

  BubbleMask mask_bubbles(const ScalarProblem& problem, const Simplices& whole,
                          const Materials& materials, const Simplices& parts);
  [[nodiscard]] Buffer<double> at_vertices(ConstVector nodal) const;
  [[nodiscard]] Buffer<double> defect(const Recovery& recovery, const Csr& form,
                                      ConstVector u) const;

  Buffer<Index> node_of_;  ///< [vertices]
  Lists vertices_of_row_;  ///< empty for a constrained row
  Recovery cubic_;
  Recovery quadratic_;
  Csr corner_strengths_;
  Csr bubble_form_;
  std::optional<Csr> unmasked_form_;  ///< keeps the bubbles on the rim of unexplained elements
  Buffer<double> missing_load_;       ///< [vertices], or empty
  Findings findings_;
  Buffer<Index> uncorrected_rows_;
};

}  // namespace acmg::composite
