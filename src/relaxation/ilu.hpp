#pragma once

#include "relaxation/smoother.hpp"

namespace acmg {

/// x += (LU)^-1 (b - A x), with the incomplete factors of the level's blocks. It carries a
/// correction along a flow, or through a thin layer, in one sweep.
std::unique_ptr<Smoother> make_ilu(const SmootherInputs& inputs);

}  // namespace acmg
