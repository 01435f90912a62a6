#include <algorithm>

#include "composite/recovered_form.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

constexpr int most_automatic_corrections = 8;

/// Each correction is a fifth of the last or less, and the gain is seldom over 5,000.
constexpr double negligible_correction = 1e-3;

/// How far two recoveries may disagree, relative to the correction itself.
constexpr double doubtful_disagreement = 0.1;
constexpr double useless_disagreement = 0.6;

/// Changes x in these rows alone, so that they satisfy A x = b.
void solve_rows(const Csr& a, ConstVector b, Indices rows, DirectSolve solve, Vector x) {
  if (rows.empty()) return;
  Buffer<double> defect(x.size());
  residual(a, b, x, defect);
  const Buffer<double> step =
      solve(submatrix(a, rows, positions_in(rows, a.rows), count_of(rows)),
            tabulate<double>(count_of(rows), [&](Index k) { return defect[rows[k]]; }));
  for (Index k = 0; k < count_of(rows); ++k) x[rows[k]] += step[k];
}

/// Missing bubbles upset a cancellation that a regular mesh gives the plain solution, most of all
/// nearby. So those rows get their plain equations back, with x held fixed around them.
void restore_plain_rows(const ScalarProblem& problem, Indices rows, DirectSolve solve, Vector x,
                        Vector load) {
  if (rows.empty()) return;
  solve_rows(*problem.matrix, problem.load, rows, solve, x);
  Buffer<double> product(x.size());
  multiply(*problem.matrix, x, product);
  for (Index row = 0; row < problem.rows(); ++row) {
    if (problem.constraints.fixed[row] == 0) load[row] = product[row];
  }
}

/// `difference` is between two estimates of a correction whose norm is `change`.
void judge_disagreement(const ScalarProblem& problem, ConstVector difference, double change,
                        Findings& findings) {
  const double disagreement = norm(difference) / change;
  findings.facts.emplace_back("uncertainty", fmt::format("{:.2g}", disagreement));
  if (disagreement <= doubtful_disagreement) return;

  const auto worst = std::ranges::max_element(difference, {}, [](double d) { return std::abs(d); });
  const std::string text = fmt::format(
      "two estimates of the correction differ by {:.0f}%, most near {}: the mesh does not resolve "
      "the solution, as at a singular point, a layer, a thin material or a concentrated load",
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
  Buffer<double> change(x.begin(), x.end());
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
  Buffer<double> other_defect = form.cruder_correction(x);
  add_scaled(-1, form.correction(x), other_defect);
  const Indices plain_rows = form.uncorrected_rows();
  restore_plain_rows(problem, plain_rows, solve_other, x, load);
  add_scaled(-1, x, change);
  if (norm(change) > rounding) {
    Buffer<double> difference = solve(other_defect);
    solve_rows(*problem.matrix, filled(problem.rows(), 0.0), plain_rows, solve_other, difference);
    judge_disagreement(problem, difference, norm(change), findings);
  }
  return load;
}

}  // namespace acmg::composite
