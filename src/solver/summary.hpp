#pragma once

#include "solver/options.hpp"
#include "solver/preconditioner.hpp"
#include "solver/statistics.hpp"

namespace acmg {

/// What a setup found and built.
Statistics summarise_setup(const Preconditioner& preconditioner);

/// What it chose, under the names of the options that overrule it.
Facts plan_facts(const Preconditioner& preconditioner, const std::string& tried);

/// Every option, with `auto` replaced by what was used. `current` supplies those that need no
/// setup.
Facts options_in_use(const Preconditioner& preconditioner, const Options& at_setup,
                     const Options& current, KrylovMethod krylov);

}  // namespace acmg
