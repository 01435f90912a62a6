// The unknowns of one node are coupled to the same unknowns, whatever their numbers. Rows with one
// pattern are a supervariable. Dirichlet rows and columns do not count.
#pragma once

#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// Of a sample of the free rows, the share that has the pattern of another row.
double supervariable_share(const CsrView& a, std::span<const char> is_dirichlet);

/// The free rows, by their patterns. Some groups are empty.
Lists group_supervariables(const CsrView& a, std::span<const char> is_dirichlet);

/// The same two for consecutive rows with the same first and last column.
double equal_extent_share(const CsrView& a, std::span<const char> is_dirichlet);
Lists group_equal_extents(const CsrView& a, std::span<const char> is_dirichlet);

/// The largest size that a fair part of the rows' groups have.
int usual_size(const Lists& groups);

/// Cuts the groups into nodes of up to `size` unknowns.
UnknownMap nodes_of_groups(const CsrView& a, const Lists& groups, int size);

}  // namespace acmg
