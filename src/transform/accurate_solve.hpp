#pragma once

#include "multigrid/cycle.hpp"

namespace acmg {

/// A solve to about 12 digits, for the vectors that a setup keeps. Returns the best it reaches.
Buffer<double> solve_accurately(Cycle& cycle, bool suits_cg, ConstVector b,
                                std::function<void(Vector)> project_onto_range = {},
                                double reduction = 1e-12);

}  // namespace acmg
