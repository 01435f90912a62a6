// Exact solves with R_i A R_i^T on subdomains i, as smoothers. With a coarse level below them, a
// cycle makes each Schwarz preconditioner of these. Subdomains are lists of nodes.
#pragma once

#include "relaxation/smoother.hpp"

namespace acmg {

/// Corrects x on one colour of subdomains after another.
std::unique_ptr<Smoother> make_multiplicative_schwarz(const SmootherInputs& inputs, const Csr& a,
                                                      const Lists& subdomains);

/// Adds `weight` times the corrections of all subdomains for one residual.
std::unique_ptr<Smoother> make_additive_schwarz(const SmootherInputs& inputs, const Csr& a,
                                                const Lists& subdomains, double weight);

/// Multiplicative, on the level's macroelements with the overlap that the options ask for.
std::unique_ptr<Smoother> make_schwarz_smoother(const SmootherInputs& inputs);

/// Widens the subdomains by `overlap` layers, and gives each node that is in none its own.
Lists overlapping_cover(const Csr& a, const Lists& subdomains, int overlap);

}  // namespace acmg
