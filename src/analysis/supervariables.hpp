// The unknowns of one node are coupled to the same unknowns, whatever their numbers. Rows with one
// pattern are called twins here. Constrained rows and columns do not count.
#pragma once

#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// The share of free rows that have a twin, from a sample.
double sample_twins(const Csr& a, std::span<const char> is_dirichlet);

/// Makes nodes of twins, with as many components as most have; empty if that is one.
UnknownMap group_twins(const Csr& a, std::span<const char> is_dirichlet);

}  // namespace acmg
