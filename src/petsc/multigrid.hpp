#pragma once

#include "petsc/levels.hpp"

namespace acmg::petsc {

/// PETSc's multigrid cycle on our levels, whose present sweeps and matrices it keeps.
class Multigrid {
 public:
  /// Its smoothers take PETSc's options under the prefix of `outer` and "pc_acmg_".
  Multigrid(PC outer, const SharedLevels& built, const Options& options);

  void apply(Vec in, Vec out) const;
  void apply_transposed(Vec in, Vec out) const;

 private:
  void start_down_sweeps_from(bool zero) const;

  Owned<PC> cycle_;
  PetscInt levels_;
  bool is_v_cycle_;
};

}  // namespace acmg::petsc
