#pragma once

#include "relaxation/smoother.hpp"
#include "schwarz/patches.hpp"

namespace acmg {

/// Block Gauss-Seidel on patches that may overlap, eight at a time and in the cycle's precision.
/// Where they do not cover the level, a sweep of `others` comes first on the way down.
std::unique_ptr<Smoother> make_patch_smoother(const SmootherInputs& inputs,
                                              std::shared_ptr<const Patches> patches,
                                              std::unique_ptr<Smoother> others);

}  // namespace acmg
