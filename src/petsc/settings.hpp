#pragma once

#include "multigrid/smoothers.hpp"
#include "petsc/objects.hpp"
#include "solver/options.hpp"

namespace acmg::petsc {

inline bool uses_smoother(const MethodOptions& options, std::string_view name) {
  return smoother_table()[options.smoother].name == name;
}

struct Settings {
  Options options;
  PetscInt rows_per_rank = 2000;
  bool repartition = true;
};

/// Reads -pc_acmg_NAME for each setting. Returns whether any has changed.
bool read_settings(OptionItems PetscOptionsObject, Settings& settings);

/// Whether a Krylov method does not need the cycle to be exactly linear. GMRES, PETSc's default,
/// would report residuals far below the true ones.
bool tolerates_float(std::string_view ksp_type);

/// What -ksp_type says under the prefix of `pc`, which cannot see its KSP during a setup.
std::string ksp_type_in_options(PC pc);

/// A rank has one thread unless the option or OMP_NUM_THREADS asks for more.
Settings with_automatic_choices(Settings settings, bool may_be_float);

/// Refuses the methods that exist on one rank only.
void check_fit_for_ranks(const Options& options);

}  // namespace acmg::petsc
