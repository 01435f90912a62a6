// A function that is added to a finite-element basis, such as a jump across a cut, has a long row
// and no part in the constant. It stays an unknown of its own on every level, and its column of P
// is smoothed further on each, as the other coarse functions grow wider.
#pragma once

#include "coarsening/coarsening.hpp"

namespace acmg {

/// Of a scalar matrix with the diagonal first in each row, as in the next two.
Buffer<Index> find_enrichments(const Csr& a);

/// `a` with those rows and columns cut off from the rest.
Csr without_enrichments(const Csr& a, Indices enrichments);

/// Gives a step that was made without them a last column for each. Returns their new numbers.
Buffer<Index> add_enrichments(const Csr& a, Indices enrichments, CoarseningStep& step);

}  // namespace acmg
