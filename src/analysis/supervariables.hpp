// The unknowns of one node are coupled to the same unknowns, whatever their numbers. Rows with one
// pattern are a supervariable. Dirichlet rows and columns do not count.
#pragma once

#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// The share of free rows whose pattern another has too, from a sample.
double supervariable_share(const CsrView& a, std::span<const char> is_dirichlet);

/// Makes nodes of supervariables, with as many components as most have; empty if that is one.
UnknownMap group_supervariables(const CsrView& a, std::span<const char> is_dirichlet);

}  // namespace acmg
