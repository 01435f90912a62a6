#include "composite/solves.hpp"

#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

/// Puts a solver's options and listener back, however its scope ends.
class KeptSettings {
 public:
  explicit KeptSettings(Solver& solver)
      : solver_(solver), options_(solver.options), listener_(solver.log.on_message) {}
  ~KeptSettings() {
    solver_.options = options_;
    solver_.log.on_message = std::move(listener_);
  }
  KeptSettings(const KeptSettings&) = delete;
  KeptSettings& operator=(const KeptSettings&) = delete;

 private:
  Solver& solver_;
  Options options_;
  decltype(Log::on_message) listener_;
};

std::string in_words(const Options& options) {
  std::string words;
  for (const OptionInfo& option : option_table()) words += get_option(options, option.name) + ' ';
  return words;
}

}  // namespace

Problem plain_problem(const GivenSystem& given) {
  Problem problem;
  problem.matrix = given.matrix;
  problem.base = given.base;
  problem.mesh = given.mesh;
  if (given.components > 1 || given.mesh->nodes > given.rows()) {
    problem.unknowns.components = given.components;
    problem.unknowns.rows = tabulate<Index>(count_of(given.unknown_of), [&](Index slot) {
      return given.unknown_of[slot] < given.rows() ? given.unknown_of[slot] : none;
    });
  }
  return problem;
}

Solves::~Solves() {
  caller_.statistics() = std::move(callers_statistics_);
}

Solver Solves::set_up(const Problem& problem) const {
  Solver solver;
  solver.options = caller_.options;
  solver.log = caller_.log;
  solver.setup(problem);
  return solver;
}

Solver& Solves::plain_solver(CompositeProblem& problem) {
  if (plain_ != nullptr) return *plain_;
  const Problem plain = plain_problem(problem.given());
  const std::shared_ptr<const Csr>& matrix = problem.given().matrix;
  CompositeProblem::Setup& last = problem.last_setup;
  std::string options = in_words(caller_.options);
  const bool is_left =
      caller_.is_set_up() && last.number == caller_.setup_number() && last.options == options;
  plain_ = &caller_;
  if (is_left && last.matrix == matrix) {
    hierarchy_ = "kept";
    Statistics& statistics = caller_.statistics();
    statistics.setup_seconds = 0;
    statistics.setup_phases.clear();
    statistics.warnings.clear();
  } else if (is_left && last.matrix->start == matrix->start &&
             last.matrix->column == matrix->column) {
    hierarchy_ = caller_.update(plain.matrix) ? "updated" : "new";
    callers_statistics_ = caller_.statistics();
  } else {
    plain_ = &(fresh_ = set_up(plain));
  }
  last = {plain_->setup_number(), matrix, std::move(options)};
  return *plain_;
}

Buffer<double> Solves::helper_solution(const Problem& problem, ConstVector b) {
  Solver solver;
  solver.options.threads = caller_.options.threads;
  solver.options.instructions = caller_.options.instructions;
  solver.log.on_progress = caller_.log.on_progress;
  solver.setup(problem);
  Buffer<double> x = filled(count_of(b), 0.0);
  solve(solver, b, x);
  polish(solver, b, x, rough_reduction);
  return x;
}

Buffer<double> Solves::helper_solution(const Csr& a, ConstVector b) {
  Problem problem;
  problem.matrix = std::make_shared<Csr>(a);
  return helper_solution(problem, b);
}

Buffer<double> Solves::rough_solution(Solver& solver, ConstVector b, double reduction) {
  const KeptSettings kept(solver);
  solver.options.tolerance = reduction;
  solver.options.absolute_tolerance = 0;
  solver.options.project_rhs = true;
  solver.log.on_message = nullptr;
  Buffer<double> x = filled(count_of(b), 0.0);
  solve(solver, b, x);
  return x;
}

Solved Solves::reported_solution(Solver& solver, ConstVector b, double reduction) {
  Solved solved{filled(count_of(b), 0.0), {}};
  const bool met = solve(solver, b, solved.x);
  solved.reported = solver.statistics();
  if (met) polish(solver, b, solved.x, reduction);
  return solved;
}

void Solves::conclude(Solver& solver, ConstVector b, Solved& solved) {
  Statistics& reported = solved.reported;
  if (reported.converged) {
    // The plain load of a floating body was balanced, but its correction is only nearly so.
    const KeptSettings kept(solver);
    solver.options.project_rhs = true;
    reported.converged = solve(solver, b, solved.x);
    reported.relative_residual = solver.statistics().relative_residual;
    reported.advice = solver.statistics().advice;
  }
  const double preparation = watch_.seconds() - solve_seconds_ - reported.setup_seconds;
  reported.setup_phases.push_back({"composite form", preparation});
  reported.setup_seconds += preparation;
  reported.solve_seconds = solve_seconds_;
}

void Solves::hand_over(Solver& solver, Statistics statistics) noexcept {
  if (&solver != &caller_) caller_ = std::move(solver);
  callers_statistics_ = std::move(statistics);
}

bool Solves::solve(Solver& solver, ConstVector b, Vector x) {
  const bool met = solver.solve(b, x);
  iterations_ += solver.statistics().iterations;
  solve_seconds_ += solver.statistics().solve_seconds;
  return met;
}

void Solves::polish(Solver& solver, ConstVector b, Vector x, double reduction) {
  Buffer<double> defect(b.size());
  solver.residual(b, x, defect);
  add_scaled(1, rough_solution(solver, defect, reduction), x);
}

}  // namespace acmg::composite
