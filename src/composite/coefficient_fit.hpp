#pragma once

#include <vector>

#include "composite/assembled_entries.hpp"
#include "composite/coefficients.hpp"

namespace acmg::composite {

/// A misfit this small is rounding in the input, or a variation too slight to matter.
inline constexpr double negligible_misfit = 1e-5;

/// For each vertex, the coefficients that best explain its row and the rows of its neighbours:
/// first the reaction, then the advection, then the diffusion from what is left. If one set of
/// constants explains the whole matrix, that alone is returned.
std::vector<Model> fit_models(const Simplices& simplices, const AssembledEntries& entries);

}  // namespace acmg::composite
