#include "composite/corrections.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "sparse/product.hpp"
#include "sparse/vectors.hpp"

namespace acmg::composite {
namespace {

constexpr int most_automatic_corrections = 8;

/// Each correction is a fifth of the last or less, and the gain is seldom over 5,000.
constexpr double negligible_correction = 1e-3;

/// How far two recoveries may disagree, relative to the correction itself.
constexpr double doubtful_disagreement = 0.1;
constexpr double useless_disagreement = 0.6;

/// Missing bubbles do no harm far off, but nearby they upset a cancellation that a regular mesh
/// gives the plain solution. So these rows get their plain equations back, with x held fixed around
/// them.
void restore_plain_rows(const ScalarProblem& problem, Indices rows, DirectSolve solve, Vector x,
                        Vector load) {
  const Csr& a = *problem.matrix;
  Buffer<double> defect(x.size());
  residual(a, problem.load, x, defect);
  Buffer<Index> position(a.rows, none);
  for (Index k = 0; k < count_of(rows); ++k) position[rows[k]] = k;
  const Buffer<double> step =
      solve(submatrix(a, rows, position, count_of(rows)),
            tabulate<double>(count_of(rows), [&](Index k) { return defect[rows[k]]; }));
  for (Index k = 0; k < count_of(rows); ++k) x[rows[k]] += step[k];
  multiply(a, x, defect);
  for (Index row = 0; row < a.rows; ++row) {
    if (problem.constraints.fixed[row] == 0) load[row] = defect[row];
  }
}

void check_against_cruder_recovery(const ScalarProblem& problem, const RecoveredForm& form,
                                   RoughSolve solve, ConstVector x, double change,
                                   Findings& findings) {
  Buffer<double> defect = form.cruder_correction(x);
  add_scaled(-1, form.correction(x), defect);
  const Buffer<double> difference = solve(defect);
  const double disagreement = norm(difference) / change;
  findings.facts.emplace_back("uncertainty", fmt::format("{:.2g}", disagreement));
  if (disagreement <= doubtful_disagreement) return;

  const auto worst = std::ranges::max_element(difference, {}, [](double d) { return std::abs(d); });
  const std::string text = fmt::format(
      "two estimates of the correction differ by {:.0f}%, most near {}: the mesh does not resolve "
      "the solution, as at a singular point, a layer or a concentrated load",
      100 * disagreement, problem.place(static_cast<Index>(worst - difference.begin())));
  if (!(disagreement <= useless_disagreement)) {
    fail(Fault::refused,
         "{}, or else the plain solution is already as accurate as the correction; use the plain "
         "solve, refine the mesh there, or make a loaded line a border of two regions",
         text);
  }
  findings.warnings.push_back(
      text +
      ", so the answer may be no better than the plain one, or worse; refine the mesh there");
}

}  // namespace

Buffer<double> apply_corrections(const ScalarProblem& problem, const RecoveredForm& form, int count,
                                 RoughSolve solve, DirectSolve solve_other, Vector x,
                                 Findings& findings) {
  Buffer<double> load;
  Buffer<double> defect(x.size());
  Buffer<double> total(x.size(), 0.0);
  // A change below this is rounding, as where the elements hold the exact solution.
  const double rounding = 1e-11 * norm(x);
  double first_size = 0;
  int done = 0;
  while (done < (count > 0 ? count : most_automatic_corrections)) {
    load = problem.load;
    add_scaled(-1, form.correction(x), load);
    residual(*problem.matrix, load, x, defect);
    const Buffer<double> step = solve(defect);
    add_scaled(1, step, x);
    add_scaled(1, step, total);
    const double size = norm(step);
    if (done++ == 0) first_size = size;
    if (!(size <= first_size + rounding)) {
      fail(Fault::refused,
           "the recovered form's corrections grow instead of settling, as on badly shaped elements "
           "or near a "
           "resonance; improve or refine the mesh");
    }
    if (count == 0 && size <= negligible_correction * first_size + rounding) break;
  }
  findings.facts.emplace_back("corrections", std::to_string(done));
  if (norm(total) > rounding) {
    check_against_cruder_recovery(problem, form, solve, x, norm(total), findings);
  }
  if (!form.uncorrected_rows().empty()) {
    restore_plain_rows(problem, form.uncorrected_rows(), solve_other, x, load);
  }
  return load;
}

}  // namespace acmg::composite
