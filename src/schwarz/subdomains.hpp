// Subdomains are lists of nodes, and a node is a row of blocks of the matrix.
#pragma once

#include "core/lists.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// Adds `layers` rings of neighbours to each subdomain, and drops empty ones. No ring takes in or
/// passes through a node that is coupled to a large part of the matrix.
Lists widen(const Csr& a, const Lists& subdomains, int layers);

/// Appends a subdomain of its own for each node that has none.
void cover_remaining_nodes(Index nodes, Lists& subdomains);

/// The subspaces of the interface method: the interior of each pair of parts that share a face,
/// and then whatever those leave out, which is the parts' edges and corners. The interface runs
/// along the first layer of nodes of the later of two parts.
Lists interface_subdomains(const Csr& a, Indices part_of, Index parts);

/// For each subdomain, those that hold one of its nodes or a column of its rows.
Lists coupled_subdomains(const Csr& a, const Lists& subdomains);

}  // namespace acmg
