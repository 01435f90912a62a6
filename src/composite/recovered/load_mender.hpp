#pragma once

#include "composite/recovered/bubble_form.hpp"

namespace acmg::composite {

/// Finds what one load after another lacks of the source's exact integrals, on one mesh. Loads are
/// [vertices][components].
class LoadMender {
 public:
  /// See VertexLoad and load_mending.
  void use_vertices(Buffer<char> is_plain, Buffer<char> has_row);

  /// From the load alone. `likeliest` is taken where the load allows several rules.
  void examine(const ElementMesh& mesh, ConstVector load, int components, LoadRule stated,
               LoadRule likeliest);

  /// From the caller's source, with the gradients of each Estimate.
  void compare(const ElementMesh& mesh, ConstVector load, const std::array<Field, 2>& sources,
               const BubbleMask& mask, LoadRule stated);

  [[nodiscard]] LoadRule rule() const { return rule_; }
  [[nodiscard]] const Findings& findings() const { return findings_; }

  /// See BubbleForm. A given source has bubbles from the same stencils as u, so those two agree.
  [[nodiscard]] LoadRule reaction_rule() const {
    return has_source_ ? LoadRule::consistent : rule_;
  }

  /// From defects[vertices][channels], whose further channels may hold the reaction's load.
  void subtract_missing(const BubbleForm& form, Vector defects) const;

 private:
  Buffer<char> is_plain_;
  Buffer<char> has_row_;
  std::vector<LoadRule> possible_rules_;
  LoadRule mended_rule_ = LoadRule::consistent;
  Csr mending_;  ///< for that rule

  LoadRule rule_ = LoadRule::consistent;
  bool has_source_ = false;
  std::array<Buffer<double>, 2> missing_;  ///< by Estimate; empty for nothing
  Findings findings_;
};

}  // namespace acmg::composite
