// At a reentrant corner, or where the boundary condition changes, u has terms r^s g(theta) that no
// polynomial follows. In two dimensions they are known up to their strengths, so T can be made
// exact for them.
#pragma once

#include "composite/materials.hpp"

namespace acmg::composite {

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

}  // namespace acmg::composite
