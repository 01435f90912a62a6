// The rows of a saddle point's second field: pressures and Lagrange multipliers.
#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// Whether a sample of the diagonal holds zeros, or both signs.
bool has_indefinite_diagonal(const CsrView& a);

/// Whether, in a sample, rows of a symmetric block are coupled to others by entries of opposite
/// sign, as those of a stabilised pressure are where its equations were negated.
bool has_opposed_fields(const CsrView& a);

/// Marks the constraint rows; empty where the matrix is no saddle point. `fields` are the caller's
/// labels, or empty. Rows with an ordinary diagonal are searched only if the caller `insists` or
/// gave labels.
Buffer<char> find_constraint_rows(const CsrView& a, Indices fields, bool insists);

/// The other rows. A pinned pressure looks like any Dirichlet row, so where the constraints come
/// last, those among them are left out too.
Buffer<Index> primal_rows_of(const CsrView& a, std::span<const char> is_constraint);

}  // namespace acmg
