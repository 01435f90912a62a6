#pragma once

#include "core/statistics.hpp"
#include "solver/preconditioner.hpp"

namespace acmg {

/// What a setup found and built.
Statistics summarise_setup(const Preconditioner& preconditioner);

/// Every option, with `auto` replaced by what was used. `current` supplies those that need no
/// setup.
Facts options_in_use(const Preconditioner& preconditioner, const Options& current,
                     KrylovMethod krylov);

}  // namespace acmg
