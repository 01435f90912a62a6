#include "solver/solver.hpp"

#include <cmath>

#include "core/instructions.hpp"
#include "krylov/spectrum.hpp"
#include "linalg/vectors.hpp"
#include "solver/preconditioner.hpp"
#include "solver/solve.hpp"
#include "solver/summary.hpp"

namespace acmg {
namespace {

/// The threads, instructions and memory of one call.
class Machine {
 public:
  Machine(int threads, InstructionChoice choice)
      : threads_(threads),
        instructions_(choice == InstructionChoice::baseline ? InstructionSet::baseline
                      : choice == InstructionChoice::avx2   ? InstructionSet::avx2
                                                            : InstructionSet::avx512) {}

 private:
  ThreadScope threads_;
  InstructionScope instructions_;
  PageRecycling recycling_;
};

void check_same_pattern(const Csr& old, const Csr& a, int base) {
  if (a.rows != old.rows || a.columns != old.columns) {
    fail(Fault::matrix,
         "the matrix has {} rows, but the setup had {}; an update needs the same pattern", a.rows,
         old.rows);
  }
  const auto same = [](const Buffer<Index>& x, const Buffer<Index>& y, Index begin, Index end) {
    return std::equal(x.begin() + begin, x.begin() + end, y.begin() + begin);
  };
  parallel_ranges(a.rows, [&](Range rows) {
    if (same(a.start, old.start, rows.begin, rows.end + 1) &&
        same(a.column, old.column, a.start[rows.begin], a.start[rows.end]))
      return;
    for (Index i = rows.begin; i < rows.end; ++i) {
      if (std::ranges::equal(a.columns_of(i), old.columns_of(i))) continue;
      fail(Fault::matrix,
           "the pattern of row {} has changed since the setup; keep its zeros as entries, or set "
           "up again",
           i + base);
    }
  });
}

void check_finite_vectors(ConstVector values, std::size_t rows, const char* name, int base) {
  if (std::isfinite(max_norm(values))) return;
  const std::size_t at =
      std::ranges::find_if(values, [](double v) { return !std::isfinite(v); }) - values.begin();
  fail(Fault::argument, "{} is {} in row {}{}", name, values[at], at % rows + base,
       values.size() > rows ? fmt::format(" of right-hand side {}", at / rows + base) : "");
}

Statistics statistics_after_setup(Preconditioner& built, const Options& current,
                                  const Stopwatch& watch, const PhaseTimer& timer) {
  Statistics statistics = summarise_setup(built);
  statistics.options = options_in_use(built, current, choose_krylov(built, current));
  statistics.setup_seconds = watch.seconds();
  statistics.setup_phases = timer.phases();
  if (!built.options().measure_contraction) return statistics;
  if (built.hierarchy().symmetric) {
    statistics.contraction = energy_contraction(built.inner_matrix(), built.inner());
  } else {
    statistics.warnings.emplace_back(
        "a nonsymmetric matrix has no energy norm to measure contraction in");
  }
  return statistics;
}

}  // namespace

Solver::Solver() = default;
Solver::~Solver() = default;
Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;

void Solver::setup(Problem problem) {
  build(std::move(problem), options);
}

void Solver::build(Problem problem, const Options& chosen) {
  const Machine machine(options.threads, chosen.instructions);
  const Stopwatch watch;
  PhaseTimer timer;
  auto built = std::make_unique<Preconditioner>(std::move(problem), chosen, log, timer);
  Statistics statistics = statistics_after_setup(*built, options, watch, timer);
  log.message(Severity::info,
              fmt::format("set up {} levels with an operator complexity of {:.2f}",
                          statistics.levels.size(), statistics.operator_complexity));
  for (const std::string& warning : statistics.warnings) log.message(Severity::warning, warning);
  preconditioner_ = std::move(built);
  statistics_ = std::move(statistics);
}

void Solver::update(std::shared_ptr<const Csr> matrix) {
  Preconditioner& built = ready("an update");
  const Machine machine(options.threads, built.options().instructions);
  const Stopwatch watch;
  PhaseTimer timer;
  check_same_pattern(*built.problem().matrix, *matrix, built.problem().base);
  if (built.update(matrix, log, timer)) {
    statistics_ = statistics_after_setup(built, options, watch, timer);
    built.commit(std::move(matrix));
    return;
  }
  log.message(Severity::info,
              "the values have changed too much to keep the macroelements; setting up again");
  Problem problem = built.problem();
  problem.matrix = std::move(matrix);
  for (GivenLevel& step : problem.coarsenings) step.coarse_operator.reset();
  build(std::move(problem), Options(built.options()));
}

void Solver::apply(ConstVector r, Vector z) {
  Preconditioner& built = ready("applying the preconditioner");
  const Machine machine(options.threads, built.options().instructions);
  built.apply(r, z);
}

void Solver::apply_transposed(ConstVector r, Vector z) {
  Preconditioner& built = ready("applying the preconditioner");
  const Machine machine(options.threads, built.options().instructions);
  built.apply_transposed(r, z);
}

bool Solver::solve(ConstVector b, Vector x, Index count) {
  Preconditioner& built = ready("a solve");
  const Machine machine(options.threads, built.options().instructions);
  const Stopwatch watch;
  const Problem& system = built.problem();
  check_finite_vectors(b, system.matrix->rows, "the right-hand side b", system.base);
  check_finite_vectors(x, system.matrix->rows, "the initial guess x", system.base);
  SolveRecord record = solve_systems(built, options, log, b, x, count);

  statistics_.solved = true;
  statistics_.converged = record.converged;
  statistics_.iterations = count_of(record.residuals) - 1;
  statistics_.relative_residual = record.relative_residual;
  statistics_.residuals = std::move(record.residuals);
  statistics_.condition_number = record.condition_number;
  statistics_.cycle_seconds = record.cycle_seconds;
  statistics_.advice = std::move(record.advice);
  statistics_.options = options_in_use(built, options, record.krylov);
  for (std::string& warning : record.warnings) {
    log.message(Severity::warning, warning);
    if (std::ranges::count(statistics_.warnings, warning) == 0)
      statistics_.warnings.push_back(std::move(warning));
  }
  statistics_.solve_seconds = watch.seconds();
  return record.converged;
}

const Problem& Solver::problem() const {
  return ready("the problem").problem();
}

Preconditioner& Solver::ready(const char* call) const {
  if (!preconditioner_) fail(Fault::call_order, "a setup must come before {}", call);
  const Machine machine(options.threads, preconditioner_->options().instructions);
  preconditioner_->restore();
  return *preconditioner_;
}

}  // namespace acmg
