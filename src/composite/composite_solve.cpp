#include "composite/composite_solve.hpp"

#include "composite/best_answer.hpp"
#include "composite/extrapolated/extrapolated_form.hpp"
#include "composite/extrapolated/weighting.hpp"
#include "core/error.hpp"
#include "linalg/vectors.hpp"
#include "solver/machine.hpp"

namespace acmg {
namespace {

using namespace composite;

void pass_on_warnings(const Findings& findings, const Log& log, Statistics& statistics) {
  std::vector<std::string>& known = statistics.warnings;
  for (const std::string& warning : findings.warnings) {
    if (std::ranges::find(known, warning) != known.end()) continue;
    known.push_back(warning);
    log.message(Severity::warning, warning);
  }
}

}  // namespace

bool solve_composite(Solver& solver, CompositeProblem& problem, Vector x, Vector estimate) {
  const Options options = solver.options;
  const Machine machine(options, options, nullptr);
  Solves solves(solver);
  solver.log.progress("choosing the composite form", 0);
  Answer answer = best_answer(solves, problem, options);
  Solver& used = answer.solver ? *answer.solver : solves.plain_solver(problem);
  solves.conclude(used, answer.load, answer.solved);

  Buffer<double> plain_error = std::move(answer.plain);
  add_scaled(-1, answer.solved.x, plain_error);
  Statistics& statistics = answer.solved.reported;
  Facts& facts = statistics.composite = answer.findings.facts;
  facts.emplace_back("largest_plain_error", fmt::format("{:.3g}", max_norm(plain_error)));
  facts.emplace_back("total_iterations", std::to_string(solves.total_iterations()));
  for (auto& [name, value] : statistics.options) {
    if (name == "composite_form" && facts.front().second != "plain") value = facts.front().second;
  }
  pass_on_warnings(answer.findings, solver.log, statistics);

  std::ranges::copy(answer.solved.x, x.begin());
  if (!estimate.empty()) std::ranges::copy(plain_error, estimate.begin());
  const bool converged = statistics.converged;
  solves.hand_over(used, std::move(statistics));
  return converged;
}

composite::LinearSystem composite_system(Solver& solver, CompositeProblem& problem) {
  const Machine machine(solver.options, solver.options, nullptr);
  const GivenSystem& given = problem.given();
  if (solver.options.composite_form == CompositeForm::recovered)
    fail(Fault::refused, "the recovered form has no matrix of its own; use its correction T u");
  ExtrapolatedForm form = required_extrapolation(given, solver.options);
  Weighting weighting(given, solver.options, form.parent, form.geometric, form.findings);
  if (weighting.needs_estimate()) {
    Solves solves(solver);
    weighting.measure(solves.helper_solution(plain_problem(given), given.load),
                      [&](const Csr& a, ConstVector b) { return solves.helper_solution(a, b); });
  }
  LinearSystem system = weighting.system();
  pass_on_warnings(form.findings, solver.log, solver.statistics());
  return system;
}

Buffer<double> composite_correction(Solver& solver, CompositeProblem& problem, ConstVector u) {
  const Machine machine(solver.options, solver.options, nullptr);
  const RecoveredForm& form = problem.recovered(solver.options);
  if (!form.obstacle().empty())
    fail(Fault::refused, "the recovered form does not apply: {}", form.obstacle());
  Buffer<double> correction = form.correction(u);
  pass_on_warnings(form.findings(), solver.log, solver.statistics());
  return correction;
}

}  // namespace acmg
