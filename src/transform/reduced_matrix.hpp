// The caller's matrix on its free unknowns, renumbered, with the diagonal first in each row. An
// entry that the caller did not give, such as one that fills up a block, is -0.0, and no other is.
#pragma once

#include "analysis/method_options.hpp"
#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"
#include "transform/numbering.hpp"

namespace acmg {

struct ReducedSystem {
  Numbering numbering;
  Csr matrix;
  bool reordered = false;
};

/// Has a block for each pair of `nodes`, if there are any. Unless the caller's numbering is local
/// already, it takes one that is: that speeds up every pass, and is the front along which roots are
/// picked. `lengths` counts, for each free row, its diagonal and its other entries in free columns.
ReducedSystem reduce_matrix(const CsrView& a, std::span<const char> is_dirichlet,
                            const UnknownMap& nodes, Indices lengths, Choice reordering);

/// The same for new values, in the numbering that the first gave.
Csr reduce_matrix(const CsrView& a, const Numbering& numbering, Indices lengths);

}  // namespace acmg
