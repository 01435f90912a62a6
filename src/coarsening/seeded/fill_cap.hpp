// On a graph with hubs or random links, few steps lead everywhere, and a Galerkin product fills in.
#pragma once

#include "coarsening/coarsening.hpp"

namespace acmg {

/// Roughly, the entries of P^T A P, from a sample of its rows. It reads only patterns.
double estimate_coarse_entries(const Csr& a, const Csr& p, const Aggregates& aggregates,
                               const Team& team);

/// Each row of scalar weights with its whole sum on its heaviest root.
Csr piecewise_constant(const Csr& weights);

}  // namespace acmg
