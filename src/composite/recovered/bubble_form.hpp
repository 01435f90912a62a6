// The operator's bilinear form of the bubbles against each shape function: the part of a(u, v) that
// the interpolant of u leaves out.
#pragma once

#include "composite/recovered/load_rules.hpp"
#include "composite/recovered/materials.hpp"

namespace acmg::composite {

/// The correction is made twice. The two agree if the mesh resolves the solution and the
/// coefficients, and the choices that had to be made matter little.
enum Estimate { best, cruder };

/// The operator that was fitted to the matrix.
struct FittedOperator {
  int components = 1;
  Materials materials;
  Buffer<double> robin;  ///< [nodes]: the boundary's mass coefficient, NaN where unknown; or empty
  Buffer<double> supg;   ///< [elements]: tau |b|^2; or empty
  bool advection = false;
  bool reaction = false;
};

struct BubbleForm {
  const ElementMesh& mesh;
  const FittedOperator& fitted;
  const BubbleMask& mask;
  Estimate estimate;
  /// The reaction c u is put as this rule would load it. In a time step c u nearly cancels the
  /// source, so that only one treatment of both keeps their difference accurate.
  LoadRule reaction_rule = LoadRule::consistent;

  /// A channel for each component; and with a reaction by another rule, as many for its load.
  [[nodiscard]] int channels() const {
    return fitted.components * (fitted.reaction && reaction_rule != LoadRule::consistent ? 2 : 1);
  }

  void add_element(Index element, std::span<const CornerField> u, ElementValues& at,
                   CornerSums& sums) const;

  /// [vertices][channels]
  [[nodiscard]] Buffer<double> defects(const Field& u) const;
};

}  // namespace acmg::composite
