// At a reentrant corner, or where the boundary condition changes, u has terms r^s g(theta) that no
// polynomial follows. In two dimensions they are known up to their strengths, so T can be made
// exact for them.
#pragma once

#include <vector>

#include "composite/wedge.hpp"
#include "linalg/csr.hpp"

namespace acmg::composite {

class SingularCorners {
 public:
  /// `fixed` is for each node, and `known` for each vertex.
  SingularCorners(const Simplices& simplices, const Materials& materials, const Buffer<char>& fixed,
                  const Buffer<char>& known);

  [[nodiscard]] Index count() const { return count_of(wedges_); }

  /// [terms][vertices]: takes values at the vertices to the strength of each singular term.
  [[nodiscard]] const Csr& strengths() const { return strengths_; }

  /// [vertices][terms]: the part of each term's defect that `bubble_form` times `recovery` misses.
  [[nodiscard]] Csr missed_defects(const Csr& bubble_form, const Csr& recovery) const;

 private:
  bool add_strengths(const Wedge& wedge, const Buffer<char>& known);

  std::vector<Wedge> wedges_;
  Csr strengths_;
};

}  // namespace acmg::composite
