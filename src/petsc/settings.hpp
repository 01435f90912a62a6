#pragma once

#include "petsc/objects.hpp"
#include "solver/options.hpp"

namespace acmg::petsc {

inline bool uses_smoother(const Options& options, std::string_view name) {
  return get_option(options, "smoother") == name;
}

struct Settings {
  Options options;
  PetscInt rows_per_rank = 2000;
  bool repartition = true;
};

/// Reads -pc_acmg_NAME for each setting. Returns whether any has changed.
bool read_settings(OptionItems PetscOptionsObject, Settings& settings);

/// A rank has one thread unless the option or OMP_NUM_THREADS asks for more. The cycle runs in
/// double unless -ksp_type names a method that does not need it to be exactly linear.
Settings with_automatic_choices(Settings settings, PC pc);

/// Refuses the methods that exist on one rank only.
void check_fit_for_ranks(const Options& options);

}  // namespace acmg::petsc
