// The serial library's ladder of plans, probed by PETSc's GMRES.
#include "petsc/ladder.hpp"

#include "analysis/thresholds.hpp"
#include "core/noise.hpp"
#include "petsc/shell.hpp"
#include "solver/outlook.hpp"

namespace acmg::petsc {
namespace {

/// The iterations that GMRES would take, from a few on a rough load.
double probe_iterations(const Ranks& ranks, Mat matrix, SharedMethod& method) {
  PetscInt first = 0;
  Owned<Vec> b;
  Owned<Vec> x;
  Owned<KSP> solver;
  ranks.meet();
  check(MatGetOwnershipRange(matrix, &first, nullptr));
  check(MatCreateVecs(matrix, x.address(), b.address()));
  check(MatGetDiagonal(matrix, x));
  with_entries(x, b, [&](ConstVector diagonal, Vector load) {
    for (Index i = 0; i < count_of(load); ++i)
      load[i] = std::sqrt(std::abs(diagonal[i])) * (0.5 + noise(first + i));
    for (const Index i : method.constrained_rows()) load[i] = 0;
  });
  check(VecNormalize(b, nullptr));

  constexpr double goal = 1e-8;
  std::array<double, threshold::probe_iterations + 1> history{};
  check(KSPCreate(ranks.communicator(), solver.address()));
  check(KSPSetOperators(solver, matrix, matrix));
  check(KSPSetType(solver, KSPFGMRES));
  check(KSPSetTolerances(solver, goal, 0, PETSC_MAX_REAL, threshold::probe_iterations));
  check(KSPSetResidualHistory(solver, history.data(), count_of(history), PETSC_TRUE));
  precondition_with(solver, std::bind_front(&Method::apply, &method), "acmg's probe");
  check(KSPSolve(solver, b, x));

  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscInt done = 0;
  check(KSPGetConvergedReason(solver, &reason));
  check(KSPGetIterationNumber(solver, &done));
  if (reason != KSP_DIVERGED_ITS) return reason > 0 ? done : HUGE_VAL;
  return done + iterations_to_go(history, goal);
}

}  // namespace

std::unique_ptr<Method> make_distributed_method(PC pc, const Inputs& inputs,
                                                const Settings& settings) {
  std::unique_ptr<SharedMethod> best = make_shared_method(pc, inputs, settings);
  const std::vector<Rung> rungs = best->rungs(settings.options);
  if (rungs.empty()) return best;
  const Ranks ranks(as_object(pc));
  double iterations = probe_iterations(ranks, inputs.matrix, *best);
  std::string tried = describe_probe("the first plan", iterations);
  std::string taken;
  for (const Rung& rung : rungs) {
    if (rung.cost >= iterations) break;
    Settings changed = settings;
    static_cast<MethodOptions&>(changed.options) = rung.options;
    std::unique_ptr<SharedMethod> built = make_shared_method(pc, inputs, changed);
    const double needed = probe_iterations(ranks, inputs.matrix, *built);
    tried += "; " + describe_probe(rung.settings, needed);
    const double least_work = iterations * best->iteration_bytes();
    if (!is_better_rung(needed, built->iteration_bytes(), least_work,
                        rung.is_trusted(iterations, rung.options.symmetry != Choice::no)))
      continue;
    best = std::move(built);
    iterations = needed;
    taken = "; took " + rung.settings;
  }
  best->tried = tried + taken;
  return best;
}

}  // namespace acmg::petsc
