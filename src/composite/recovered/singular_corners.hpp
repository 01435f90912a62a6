#pragma once

#include "composite/recovered/bubble_form.hpp"

namespace acmg::composite {

/// At a reentrant corner, or where the boundary condition changes, a scalar u has terms
/// r^s g(theta) that no polynomial follows. In two dimensions they are known up to their strengths,
/// so T can be made exact for them.
struct SingularCorners {
  Index count = 0;
  Csr strengths;  ///< [terms][vertices]: takes values to the strength of each singular term

  /// For each Estimate, [vertices][terms]: what its bubbles miss of a term's defect.
  std::array<Csr, 2> missed_defects;
};

/// `fixed` is for each node, and `known` for each vertex. The last two are by Estimate.
SingularCorners singular_corners(const Buffer<char>& fixed, const Buffer<char>& known,
                                 std::span<const BubbleForm, 2> forms,
                                 std::span<const Csr, 2> recoveries);

}  // namespace acmg::composite
