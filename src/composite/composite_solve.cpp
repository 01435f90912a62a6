#include "composite/composite_solve.hpp"

#include <algorithm>
#include <cmath>

#include "composite/extrapolation.hpp"
#include "composite/recovered_form.hpp"
#include "core/parallel.hpp"
#include "core/stopwatch.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

using composite::Extrapolation;
using composite::ScalarProblem;

/// Past the tolerance, errors are reduced by these factors: for a gain of up to 10,000 to three
/// digits, and for a quantity that is itself only an estimate.
constexpr double final_reduction = 1e-5;
constexpr double rough_reduction = 1e-3;

/// The setups and solves of one composite solve, and their account. The composite answer can be
/// more accurate than the tolerance makes a solution, so solves go on past the tolerance, on the
/// equation of their own error.
class CompositeSolves {
 public:
  explicit CompositeSolves(const Solver& caller) : caller_(caller) {}

  /// A solver with the caller's options and log.
  [[nodiscard]] Solver set_up(const Problem& problem) const {
    Solver solver;
    solver.options = caller_.options;
    solver.log = caller_.log;
    solver.setup(problem);
    return solver;
  }

  /// A^-1 b past the tolerance, silently and by the default method, for a system that the report is
  /// not about.
  Buffer<double> helper_solution(const Problem& problem, ConstVector b) {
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

  /// A^-1 b to the relative residual `reduction`.
  Buffer<double> rough_solution(Solver& solver, ConstVector b, double reduction) {
    Buffer<double> x = filled(count_of(b), 0.0);
    const double tolerance = std::exchange(solver.options.tolerance, reduction);
    const auto listener = std::exchange(solver.log.on_message, nullptr);
    const std::vector<std::string> warnings = solver.statistics().warnings;
    solve(solver, b, x);
    solver.options.tolerance = tolerance;
    solver.log.on_message = listener;
    solver.statistics().warnings = warnings;
    return x;
  }

  /// A^-1 b to the tolerance, whose iterations the report shows, and then to `reduction` times
  /// that.
  Buffer<double> reported_solution(Solver& solver, ConstVector b, double reduction) {
    Buffer<double> x = filled(count_of(b), 0.0);
    const bool met = solve(solver, b, x);
    reported_ = solver.statistics();
    if (met) polish(solver, b, x, reduction);
    return x;
  }

  /// Checks x against the tolerance for the last time, and completes the solver's statistics.
  void conclude(Solver& solver, ConstVector b, Vector x) {
    if (converged()) {
      reported_.converged = solve(solver, b, x);
      reported_.relative_residual = solver.statistics().relative_residual;
      reported_.advice = solver.statistics().advice;
    }
    const double preparation = watch_.seconds() - solve_seconds_ - reported_.setup_seconds;
    reported_.setup_phases.push_back({"composite form", preparation});
    reported_.setup_seconds += preparation;
    reported_.solve_seconds = solve_seconds_;
    solver.statistics() = reported_;
  }

  /// Whether the reported solve met the tolerance.
  [[nodiscard]] bool converged() const { return reported_.converged; }
  [[nodiscard]] int total_iterations() const { return iterations_; }

 private:
  bool solve(Solver& solver, ConstVector b, Vector x) {
    const bool met = solver.solve(b, x);
    iterations_ += solver.statistics().iterations;
    solve_seconds_ += solver.statistics().solve_seconds;
    return met;
  }

  void polish(Solver& solver, ConstVector b, Vector x, double reduction) {
    Buffer<double> defect(b.size());
    solver.residual(b, x, defect);
    add_scaled(1, rough_solution(solver, defect, reduction), x);
  }

  const Solver& caller_;
  Stopwatch watch_;
  Statistics reported_;
  int iterations_ = 0;
  double solve_seconds_ = 0;
};

struct CompositeAnswer {
  Solver solver;
  Buffer<double> x;
  Buffer<double> plain;
};

Problem plain_problem(const ScalarProblem& given) {
  Problem problem;
  problem.matrix = given.matrix;
  problem.base = given.base;
  problem.mesh = given.mesh;
  if (given.mesh->nodes > given.rows()) {
    problem.unknowns.rows = tabulate<Index>(
        given.mesh->nodes, [&](Index node) { return node < given.rows() ? node : none; });
  }
  return problem;
}

/// A composite::DirectSolve.
auto helper_solve(CompositeSolves& solves) {
  return [&solves](const Csr& a, ConstVector b) {
    Problem problem;
    problem.matrix = std::make_shared<Csr>(a);
    return solves.helper_solution(problem, b);
  };
}

/// The weights of the composite operator, and the check of the order that they assume.
class Weighting {
 public:
  Weighting(const ScalarProblem& problem, const Options& options, FormChoice& choice)
      : problem_(problem),
        findings_(choice.findings),
        levels_(problem, choice.parent.value(), choice.form == CompositeForm::geometric,
                std::max(options.mixed_levels, 2)),
        alpha_(options.regularity > 0 ? composite::alpha_for_order(1 + options.regularity)
                                      : options.alpha) {
    if (!problem.alpha.empty()) alpha_ = Options{}.alpha;
  }

  [[nodiscard]] bool needs_estimate() const { return alpha_ == 0; }
  [[nodiscard]] double alpha() const { return alpha_; }
  [[nodiscard]] const Extrapolation& levels() const { return levels_; }

  void estimate(CompositeSolves& solves, ConstVector plain) {
    if (levels_.depth() < 2) {
      fail(Fault::refused,
           "alpha=estimate needs three levels, and the mesh was refined only once; refine it "
           "again, or set alpha or regularity");
    }
    const double order = levels_.observed_order(plain, helper_solve(solves));
    if (order < 0.3) {
      fail(
          Fault::refused,
          "three levels show convergence of order {:.2f}, too slow to extrapolate; refine the mesh",
          order);
    }
    alpha_ = composite::alpha_for_order(std::isnan(order) ? 2 : order);
    note_order(order);
  }

  void check(CompositeSolves& solves, ConstVector plain) {
    if (levels_.depth() < 2) {
      findings_.warnings.emplace_back(
          "assumed: the parent mesh resolves the solution, and alpha suits its smoothness; a mesh "
          "that was refined twice allows a check");
      return;
    }
    const double order = levels_.observed_order(plain, helper_solve(solves));
    note_order(order);
    // Extrapolation would leave this share of the error.
    const double left = std::abs(alpha_ - (alpha_ - 1) * std::exp2(order));
    if (!(left > 0.25) || !problem_.alpha.empty()) return;
    findings_.warnings.push_back(fmt::format(
        "three levels show convergence of order {:.2f}, which alpha = {:.4g} does not suit: the "
        "solution is singular or unresolved, so little may be gained, or accuracy lost; refine the "
        "mesh, set regularity or alpha=estimate, or try composite_form=recovered",
        order, alpha_));
  }

  composite::LinearSystem system() {
    const bool nodal = !problem_.alpha.empty();
    findings_.facts.emplace_back("alpha", nodal ? "for each node" : fmt::format("{:.6g}", alpha_));
    return levels_.composite_system(nodal ? problem_.alpha : filled(problem_.rows(), alpha_));
  }

 private:
  void note_order(double order) {
    if (std::isfinite(order)) {
      findings_.facts.emplace_back("observed_order", fmt::format("{:.3f}", order));
    }
  }

  const ScalarProblem& problem_;
  composite::Findings& findings_;
  Extrapolation levels_;
  double alpha_;
};

CompositeAnswer solve_extrapolated(CompositeSolves& solves, const ScalarProblem& problem,
                                   const Options& options, FormChoice& choice) {
  Weighting weighting(problem, options, choice);
  Buffer<double> plain = solves.helper_solution(plain_problem(problem), problem.load);
  weighting.needs_estimate() ? weighting.estimate(solves, plain) : weighting.check(solves, plain);
  composite::LinearSystem system = weighting.system();

  Problem composed = plain_problem(problem);
  composed.matrix = std::make_shared<Csr>(std::move(system.matrix));
  const int mixed = std::min(options.mixed_levels, weighting.levels().depth());
  if (mixed > 1 || options.agglomeration == Agglomeration::automatic) {
    composed.coarsenings = weighting.levels().coarsenings(mixed, weighting.alpha());
  }
  choice.findings.facts.emplace_back("mixed_levels", std::to_string(mixed));
  if (mixed < options.mixed_levels) {
    choice.findings.warnings.push_back(fmt::format(
        "mixed_levels is {}, but the mesh allows only {}", options.mixed_levels, mixed));
  }
  Solver solver = solves.set_up(composed);
  Buffer<double> x = solves.reported_solution(solver, system.load, final_reduction);
  solves.conclude(solver, system.load, x);
  return {std::move(solver), std::move(x), std::move(plain)};
}

CompositeAnswer solve_recovered(CompositeSolves& solves, CompositeProblem& problem, int corrections,
                                composite::Findings& findings) {
  const ScalarProblem& given = problem.given();
  Solver solver = solves.set_up(plain_problem(given));
  Buffer<double> plain = solves.reported_solution(solver, given.load, rough_reduction);
  Buffer<double> x = plain;
  Buffer<double> load = given.load;
  if (solves.converged()) {
    load = composite::apply_corrections(
        given, problem.recovered(), corrections,
        [&](ConstVector r) { return solves.rough_solution(solver, r, rough_reduction); },
        helper_solve(solves), x, findings);
  }
  solves.conclude(solver, load, x);
  return {std::move(solver), std::move(x), std::move(plain)};
}

void pass_on_warnings(const composite::Findings& findings, Solver& solver) {
  std::vector<std::string>& known = solver.statistics().warnings;
  for (const std::string& warning : findings.warnings) {
    if (std::ranges::find(known, warning) != known.end()) continue;
    known.push_back(warning);
    solver.log.message(Severity::warning, warning);
  }
}

}  // namespace

bool solve_composite(Solver& solver, CompositeProblem& problem, Vector x, Vector estimate) {
  const ThreadScope threads(solver.options.threads);
  CompositeSolves solves(solver);
  solver.log.progress("choosing the composite form", 0);
  FormChoice choice = problem.choose(solver.options, false);
  composite::Findings& findings = choice.findings;
  CompositeAnswer outcome =
      choice.form == CompositeForm::recovered
          ? solve_recovered(solves, problem, solver.options.corrections, findings)
          : solve_extrapolated(solves, problem.given(), solver.options, choice);

  add_scaled(-1, outcome.x, outcome.plain);
  findings.facts.emplace_back("largest_plain_error",
                              fmt::format("{:.3g}", max_norm(outcome.plain)));
  findings.facts.emplace_back("total_iterations", std::to_string(solves.total_iterations()));
  Statistics& statistics = outcome.solver.statistics();
  statistics.composite = findings.facts;
  for (auto& option : statistics.options) {
    if (option.first == "composite_form") option.second = findings.facts.front().second;
  }
  pass_on_warnings(findings, outcome.solver);

  std::ranges::copy(outcome.x, x.begin());
  if (!estimate.empty()) std::ranges::copy(outcome.plain, estimate.begin());
  solver = std::move(outcome.solver);
  return solver.statistics().converged;
}

composite::LinearSystem composite_system(Solver& solver, CompositeProblem& problem) {
  const ThreadScope threads(solver.options.threads);
  FormChoice choice = problem.choose(solver.options, true);
  Weighting weighting(problem.given(), solver.options, choice);
  if (weighting.needs_estimate()) {
    CompositeSolves solves(solver);
    const ScalarProblem& given = problem.given();
    weighting.estimate(solves, solves.helper_solution(plain_problem(given), given.load));
  }
  composite::LinearSystem system = weighting.system();
  pass_on_warnings(choice.findings, solver);
  return system;
}

Buffer<double> composite_correction(Solver& solver, CompositeProblem& problem, ConstVector u) {
  const ThreadScope threads(solver.options.threads);
  const composite::RecoveredForm& form = problem.recovered();
  Buffer<double> correction = form.correction(u);
  pass_on_warnings(form.findings(), solver);
  return correction;
}

}  // namespace acmg
