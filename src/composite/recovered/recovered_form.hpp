// The mesh composed with quadratic bubbles, without solving for them: their amplitudes come from
// recovered gradients, and the defect T u that they cause goes to the load.
#pragma once

#include "composite/recovered/boundary_terms.hpp"
#include "composite/recovered/load_mender.hpp"
#include "composite/recovered/singular_corners.hpp"

namespace acmg::composite {

/// Keeps what it has found for as long as that holds: the stencils while the mesh is cut alike, the
/// coefficients while the matrix stays, and the load's rule once a load has shown it.
class RecoveredForm {
 public:
  /// Refuses, with a clause that names the cause, a mesh that the form cannot serve.
  explicit RecoveredForm(const GivenSystem& problem);

  /// Brings the form up to date with the problem's matrix, load and source. Refuses a mesh or a
  /// source that does not belong to the matrix.
  void follow(const GivenSystem& problem, const Options& options);

  /// Why this matrix cannot be corrected, as a clause. The calls below need it to be empty.
  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }

  /// T u, less what the load lacks: the better answer solves A u' = b - this.
  [[nodiscard]] Buffer<double> correction(ConstVector u, Estimate estimate = best) const;

  [[nodiscard]] Findings findings() const;
  [[nodiscard]] const ElementMesh& mesh() const { return whole_; }

  /// The free rows in and beside elements that are left uncorrected, rising.
  [[nodiscard]] Indices uncorrected_rows() const { return uncorrected_rows_; }

  /// Whether the system is what extrapolation takes it for: exact integrals on the true domain.
  [[nodiscard]] bool finds_exact_integrals() const;

  /// Whether the last call of `follow` kept the coefficients, and the stencils.
  [[nodiscard]] bool kept_fit() const { return kept_fit_; }
  [[nodiscard]] bool kept_stencils() const { return kept_stencils_; }

 private:
  /// All that depends on the mesh alone, once that is cut at the materials' borders.
  struct Stencils {
    ElementMesh mesh;
    Buffer<char> known;            ///< [vertices]: whose values the system holds
    std::array<Csr, 2> gradients;  ///< by Estimate
  };

  void fit(const GivenSystem& problem, bool curves, bool lumped_if_in_doubt);
  void make_stencils(const GivenSystem& problem);
  void mask_bubbles(const GivenSystem& problem);
  void examine_load(const GivenSystem& problem, LoadRule stated);
  [[nodiscard]] bool is_a_time_step() const;
  [[nodiscard]] BubbleForm form(Estimate estimate, LoadRule reaction_rule) const;
  [[nodiscard]] Buffer<double> at_vertices(ConstVector by_row) const;
  [[nodiscard]] Field field_of(ConstVector u, Estimate estimate) const;

  ElementMesh whole_;  ///< cut only where the caller's regions meet
  Stencils stencils_;

  std::shared_ptr<const Csr> fitted_matrix_;  ///< null until a fit is complete
  bool fitted_curves_ = true;
  bool fitted_hidden_values_ = false;
  bool lumped_if_in_doubt_ = false;
  std::string obstacle_;
  FittedOperator fitted_;
  std::array<BubbleMask, 2> masks_;  ///< the cruder keeps the rim of unexplained elements
  std::vector<NaturalFacet> facets_;
  SingularCorners corners_;
  Buffer<Index> unknown_of_;  ///< [vertices][components]
  Lists slots_of_row_;        ///< in that; empty for a constrained row
  Buffer<Index> uncorrected_rows_;
  Findings of_matrix_;

  LoadMender load_;

  bool kept_fit_ = false;
  bool kept_stencils_ = false;
};

}  // namespace acmg::composite
