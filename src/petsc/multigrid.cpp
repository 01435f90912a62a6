#include "petsc/levels.hpp"

namespace acmg::petsc {
namespace {

using SharedOperator = std::shared_ptr<Operator>;

template <void (Operator::*Apply)(ConstVector, Vector)>
PetscErrorCode apply_shell(PC shell, Vec in, Vec out) {
  return guarded("PCApply_ACMG", [&] {
    Operator* map = nullptr;
    check(PCShellGetContext(shell, &map));
    with_entries(in, out, [&](ConstVector r, Vector z) {
      if (map != nullptr) (map->*Apply)(r, z);
    });
  });
}

PC preconditioner_of(KSP solver, PCType type) {
  PC pc = nullptr;
  check(KSPGetPC(solver, &pc));
  check(PCSetType(pc, type));
  return pc;
}

/// `map` works on a rank's own entries, and is null where it has none.
void precondition_with(KSP solver, const SharedOperator& map, const char* name) {
  PC shell = preconditioner_of(solver, PCSHELL);
  attach(as_object(shell), "acmg_operator", map);
  check(PCShellSetName(shell, name));
  check(PCShellSetContext(shell, map.get()));
  check(PCShellSetApply(shell, apply_shell<&Operator::apply>));
  check(PCShellSetApplyTranspose(shell, apply_shell<&Operator::apply_transposed>));
}

void configure_smoother(KSP smoother, const SharedOperator& sweep, int sweeps,
                        const Options& options) {
  // The serial library's degree. One step of Chebyshev is Jacobi, damped by the largest eigenvalue.
  const int steps = uses_smoother(options, "chebyshev") ? 2 * sweeps : sweeps;
  const bool fixed_damping = uses_smoother(options, "jacobi") && options.damping > 0;
  if (uses_smoother(options, "gauss-seidel")) {
    check(KSPSetType(smoother, KSPRICHARDSON));
    precondition_with(smoother, sweep, "Gauss-Seidel on each rank");
  } else if (fixed_damping || sweeps == 0) {
    check(KSPSetType(smoother, KSPRICHARDSON));
    check(KSPRichardsonSetScale(smoother, options.damping));
    preconditioner_of(smoother, PCJACOBI);
  } else {
    check(KSPSetType(smoother, KSPCHEBYSHEV));
    check(KSPChebyshevEstEigSet(smoother, 0, steps > sweeps ? 0.1 : 0.35, 0, 1.15));
    preconditioner_of(smoother, PCJACOBI);
  }
  check(KSPSetNormType(smoother, KSP_NORM_NONE));
  check(KSPSetTolerances(smoother, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, steps));
}

}  // namespace

Owned<PC> make_cycle(const Ranks& ranks, PC outer, const SharedLevels& built,
                     const Options& options) {
  const PetscInt levels = count_of(built.levels);
  Owned<PC> cycle;
  const char* prefix = nullptr;
  ranks.meet();
  check(PCCreate(ranks.communicator(), cycle.address()));
  check(PCGetOptionsPrefix(outer, &prefix));
  check(PCSetOptionsPrefix(cycle, prefix));
  check(PCAppendOptionsPrefix(cycle, "pc_acmg_"));
  check(PCSetType(cycle, PCMG));
  check(PCSetOperators(cycle, built.levels.front().matrix, built.levels.front().matrix));
  check(PCMGSetLevels(cycle, levels, nullptr));
  check(PCMGSetGalerkin(cycle, PC_MG_GALERKIN_NONE));
  check(PCMGSetCycleType(cycle, options.cycle == 1 ? PC_MG_CYCLE_V : PC_MG_CYCLE_W));

  // PETSc counts levels from the coarsest.
  for (PetscInt l = 1; l < levels; ++l) {
    const SharedLevel& level = built.levels[levels - 1 - l];
    KSP down = nullptr;
    KSP up = nullptr;
    check(PCMGGetSmootherUp(cycle, l, &up));
    check(PCMGGetSmootherDown(cycle, l, &down));
    check(KSPSetOperators(down, level.matrix, level.matrix));
    check(KSPSetOperators(up, level.matrix, level.matrix));
    configure_smoother(down, level.sweeps.forward, built.sweep_factor * options.pre_sweeps,
                       options);
    configure_smoother(up, level.sweeps.backward, built.sweep_factor * options.post_sweeps,
                       options);
    check(PCMGSetInterpolation(cycle, l, level.prolongation));
    if (level.restriction != nullptr) check(PCMGSetRestriction(cycle, l, level.restriction));
  }
  KSP coarse = nullptr;
  check(PCMGGetCoarseSolve(cycle, &coarse));
  check(KSPSetOperators(coarse, built.levels.back().matrix, built.levels.back().matrix));
  check(KSPSetType(coarse, KSPPREONLY));
  precondition_with(coarse, built.tail, "acmg on the first rank");
  check(PCSetFromOptions(cycle));
  check(PCSetUp(cycle));
  return cycle;
}

void apply_cycle(PC cycle, const Options& options, Vec in, Vec out, bool transposed) {
  // In the transposed cycle the down smoothers come last.
  const bool from_zero = options.cycle == 1 && !transposed;
  PetscInt levels = 0;
  check(PCMGGetLevels(cycle, &levels));
  for (PetscInt l = 1; l < levels; ++l) {
    KSP down = nullptr;
    check(PCMGGetSmootherDown(cycle, l, &down));
    check(KSPSetInitialGuessNonzero(down, from_zero ? PETSC_FALSE : PETSC_TRUE));
  }
  check(transposed ? PCApplyTranspose(cycle, in, out) : PCApply(cycle, in, out));
}

}  // namespace acmg::petsc
