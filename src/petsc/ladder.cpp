// The serial library's ladder of plans, probed by PETSc's GMRES.
#include "petsc/ladder.hpp"

#include "analysis/thresholds.hpp"
#include "core/noise.hpp"
#include "petsc/shell.hpp"
#include "solver/ladder.hpp"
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

class SharedClimber final : public Climber {
 public:
  SharedClimber(PC pc, const Inputs& inputs, const Settings& settings)
      : pc_(pc),
        inputs_(inputs),
        settings_(settings),
        built_(make_shared_method(pc, inputs, settings)) {}

  std::optional<double> build(const Rung& rung) override {
    static_cast<MethodOptions&>(settings_.options) = rung.options;
    built_.reset();
    built_ = make_shared_method(pc_, inputs_, settings_);
    return built_->iteration_bytes();
  }
  double probe() override {
    return probe_iterations(Ranks(as_object(pc_)), inputs_.matrix, *built_);
  }
  void keep() override { best_ = std::move(built_); }

  std::unique_ptr<Method> climb() {
    Ladder ladder(built_->rungs(settings_.options));
    if (!ladder.has_rungs()) return std::move(built_);
    const double iterations = probe();
    ladder.note_iterations("the first plan", iterations);
    keep();
    ladder.climb(*this, iterations, best_->iteration_bytes(), {});
    best_->tried = ladder.tried();
    return std::move(best_);
  }

 private:
  PC pc_;
  const Inputs& inputs_;
  Settings settings_;
  std::unique_ptr<SharedMethod> built_;
  std::unique_ptr<SharedMethod> best_;
};

}  // namespace

std::unique_ptr<Method> make_distributed_method(PC pc, const Inputs& inputs,
                                                const Settings& settings) {
  return SharedClimber(pc, inputs, settings).climb();
}

}  // namespace acmg::petsc
