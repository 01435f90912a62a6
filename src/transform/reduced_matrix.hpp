// The caller's matrix on its free unknowns, renumbered, with the diagonal first in each row.
#pragma once

#include "transform/numbering.hpp"

namespace acmg {

struct InnerSystem {
  Numbering numbering;
  Csr matrix;
};

/// `lengths` counts, for each free row, its diagonal and its other entries in free columns.
InnerSystem renumber_rows(const Csr& a, std::span<const char> is_dirichlet, Indices lengths);

/// The same with a block for each pair of the nodes of `map`.
InnerSystem renumber_nodes(const Csr& a, std::span<const char> is_dirichlet, const UnknownMap& map);

/// Takes the values of a matrix with the same pattern.
void refresh_inner_matrix(const Csr& a, const Numbering& numbering, Csr& inner);

}  // namespace acmg
