#include "solver/solver.hpp"

#include <atomic>
#include <cmath>

#include "krylov/spectrum.hpp"
#include "linalg/vectors.hpp"
#include "solver/machine.hpp"
#include "solver/solve.hpp"
#include "solver/summary.hpp"

namespace acmg {
namespace {

/// Each row has `parts` numbers.
void check_finite_vectors(ConstVector values, std::size_t rows, std::size_t parts, const char* name,
                          int base) {
  if (std::isfinite(max_norm(values))) return;
  const auto bad = std::ranges::find_if(values, [](double v) { return !std::isfinite(v); });
  const std::size_t at = (bad - values.begin()) / parts;
  fail(Fault::argument, "{} is {} in row {}{}", name, *bad, at % rows + base,
       values.size() > parts * rows ? fmt::format(" of right-hand side {}", at / rows + base) : "");
}

}  // namespace

Solver::Solver() = default;
Solver::~Solver() = default;
Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;

void Solver::setup(const Problem& problem) {
  if (!problem.is_complex) {
    build(problem, options, {});
    turned_ = {};
    return;
  }
  TurnedRows turned({*problem.matrix});
  Problem with_real_penalties = problem;
  with_real_penalties.matrix = turned.turned(problem.matrix);
  build(with_real_penalties, options, {});
  turned_ = std::move(turned);
}

void Solver::build(const Problem& problem, Options chosen, Buffer<Index> element_rows) {
  const Machine machine(options, chosen, &ledger_);
  const Stopwatch watch;
  PhaseTimer timer;
  chosen.allows_triangle = chosen.krylov == KrylovMethod::gmres;
  ledger_.peak = ledger_.held;
  chosen.direct_fallback = options.direct_fallback;
  chosen.definite_blocks = definite_blocks_for(chosen.krylov);
  auto reserve = std::make_unique<Reserve>();
  auto built =
      build_measured(problem, chosen, reserve->ladder, log, timer, std::move(element_rows));
  adopt(std::move(built), chosen, watch, timer, std::move(reserve));
  wear_ = {};
}

bool Solver::update(const Held<CsrView>& matrix) {
  TurnedRows turned = is_complex() ? TurnedRows({*matrix}) : TurnedRows();
  const bool has_kept = take_values(turned.turned(matrix));
  turned_ = std::move(turned);
  return has_kept;
}

bool Solver::take_values(const Held<CsrView>& matrix) {
  Preconditioner& own = ready("an update");
  // What a solve has found to be better serves the new values from the start.
  Preconditioner& built = reserve_->rung() != nullptr ? *reserve_->rung() : own;
  const Machine machine(options, options_at_setup_, &ledger_);
  const Stopwatch watch;
  PhaseTimer timer;
  Wear wear = wear_;
  const bool searched = built.settled().traits.mode_source == ModeSource::search;
  const Allowance allowed =
      wear.allowance(searched ? threshold::search_iterations : threshold::setup_iterations);
  if (std::unique_ptr<Preconditioner> next = built.updated(*matrix, allowed, log, timer)) {
    adopt(std::move(next), options_at_setup_, watch, timer, nullptr);
    wear_ = wear;
    if (!preconditioner_->hierarchy().lag.is_present()) wear_.note_new_coarse_levels();
    return true;
  }
  log.message(Severity::info,
              "the values have changed too much to keep the macroelements; setting up again");
  Problem problem = built.settled().problem;
  problem.matrix = matrix;
  build(problem, options_at_setup_, built.settled().element_rows);
  return false;
}

/// The old preconditioner stays until nothing can fail any more.
void Solver::adopt(std::unique_ptr<Preconditioner> built, const Options& chosen,
                   const Stopwatch& watch, const PhaseTimer& timer,
                   std::unique_ptr<Reserve> new_reserve) {
  Statistics statistics = summarise_setup(*built);
  statistics.plan = plan_facts(*built, (new_reserve ? new_reserve : reserve_)->ladder.tried());
  statistics.options = options_in_use(*built, chosen, options, choose_krylov(*built, options));
  statistics.setup_seconds = watch.seconds();
  statistics.setup_phases = timer.phases();
  if (chosen.measure_contraction && built->hierarchy().symmetric &&
      built->composition().kind != Composition::saddle_point) {
    SlicedMatrix& a = built->cycle().matrix();
    statistics.contraction = energy_contraction(a, a.diagonal(), built->cycle());
    built->cycle().release_adjoint();
  } else if (chosen.measure_contraction) {
    statistics.warnings.emplace_back(
        built->hierarchy().symmetric
            ? "a saddle point has no energy norm to measure contraction in"
            : "a nonsymmetric matrix has no energy norm to measure contraction in");
  }
  statistics.peak_bytes = ledger_.peak;
  if (new_reserve) {
    log.message(Severity::info,
                fmt::format("set up {} levels with an operator complexity of {:.2f}",
                            statistics.levels.size(), statistics.operator_complexity));
    for (const std::string& warning : statistics.warnings) log.message(Severity::warning, warning);
  }
  preconditioner_ = std::move(built);
  if (new_reserve) reserve_ = std::move(new_reserve);
  reserve_->forget_values();
  options_at_setup_ = chosen;
  static std::atomic<std::uint64_t> setups{0};
  setup_number_ = ++setups;
  statistics_ = std::move(statistics);
}

void Solver::lower_precision() {
  Preconditioner& built = ready("a change of precision");
  const Machine machine(options, options_at_setup_, &ledger_);
  built.lower_precision();
  options.precision = options_at_setup_.precision = Precision::automatic;
  statistics_.plan = plan_facts(built, reserve_->ladder.tried());
  statistics_.options =
      options_in_use(built, options_at_setup_, options, choose_krylov(built, options));
}

void Solver::apply(ConstVector r, Vector z) {
  Preconditioner& built = ready("applying the preconditioner");
  const Machine machine(options, options_at_setup_, &ledger_);
  if (!turned_.empty()) {
    assign_scaled(1, r, z);
    turned_.turn(z);
    r = z;
  }
  built.transform().apply(built.cycle(), r, z);
  wear_.note_application();
  statistics_.peak_bytes = ledger_.peak;
}

void Solver::apply_transposed(ConstVector r, Vector z) {
  Preconditioner& built = ready("applying the preconditioner");
  const Machine machine(options, options_at_setup_, &ledger_);
  built.transform().apply_transposed(built.cycle(), r, z);
  turned_.turn(z, true);
  statistics_.peak_bytes = ledger_.peak;
}

void Solver::residual(ConstVector b, ConstVector x, Vector r) {
  Preconditioner& built = ready("a residual");
  const Machine machine(options, options_at_setup_, &ledger_);
  built.transform().residual(built.cycle(), b, x, r);
}

bool Solver::solve(ConstVector b, Vector x, Index count) {
  Preconditioner& built = ready("a solve");
  const Machine machine(options, options_at_setup_, &ledger_);
  const Stopwatch watch;
  const int parts = is_complex() ? 2 : 1;
  check_finite_vectors(b, rows(), parts, "the right-hand side b", base());
  check_finite_vectors(x, rows(), parts, "the initial guess x", base());
  Buffer<double> turned_b(b.begin(), turned_.empty() ? b.begin() : b.end());
  turned_.turn(turned_b);
  if (!turned_.empty()) b = turned_b;
  Options used = options;
  used.full_multigrid = options_at_setup_.full_multigrid;
  SolveRecord record = solve_systems(built, *reserve_, used, log, b, x, count);
  reserve_->drop_outdone();

  if (!record.residuals.empty() && !record.is_direct)
    wear_.note_solve(count_of(record.residuals) - 1,
                     std::log10(record.residuals.front() /
                                std::max(record.residuals.back(), options.tolerance / 10)),
                     count);
  statistics_.solved = true;
  statistics_.direct = record.is_direct;
  statistics_.converged = record.converged;
  statistics_.iterations = count_of(record.residuals) - 1;
  statistics_.relative_residual = record.relative_residual;
  statistics_.residuals = std::move(record.residuals);
  statistics_.condition_number = record.condition_number;
  statistics_.cycle_seconds = record.cycle_seconds;
  statistics_.advice = std::move(record.advice);
  statistics_.options = options_in_use(built, options_at_setup_, options, record.krylov);
  for (std::string& warning : record.warnings) {
    log.message(Severity::warning, warning);
    if (std::ranges::count(statistics_.warnings, warning) == 0)
      statistics_.warnings.push_back(std::move(warning));
  }
  statistics_.plan = plan_facts(built, reserve_->ladder.tried());
  statistics_.peak_bytes = ledger_.peak;
  statistics_.solve_seconds = watch.seconds();
  return record.converged;
}

Index Solver::rows() const {
  return ready("the problem").user_matrix().rows() / (is_complex() ? 2 : 1);
}

bool Solver::is_complex() const {
  return preconditioner_ && preconditioner_->settled().problem.is_complex;
}

int Solver::base() const {
  return ready("the problem").settled().problem.base;
}

Preconditioner& Solver::ready(const char* call) const {
  if (!preconditioner_) fail(Fault::call_order, "a setup must come before {}", call);
  return *preconditioner_;
}

}  // namespace acmg
