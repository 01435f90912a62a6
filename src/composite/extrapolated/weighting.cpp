#include "composite/extrapolated/weighting.hpp"

#include <cmath>

#include "core/error.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {

bool alpha_is_given(const GivenSystem& problem, const Options& options) {
  return !problem.alpha.empty() || options.regularity > 0 || options.alpha != Options{}.alpha;
}

Weighting::Weighting(const GivenSystem& problem, const Options& options, const ParentMesh& parent,
                     bool geometric, Findings& findings)
    : problem_(problem),
      findings_(findings),
      levels_(problem, parent, geometric, std::max(options.mixed_levels, 2)),
      alpha_(!problem.alpha.empty()   ? Options{}.alpha
             : options.regularity > 0 ? alpha_for_order(1 + options.regularity)
                                      : options.alpha) {}

void Weighting::measure(ConstVector plain, DirectSolve solve) {
  convergence_ = levels_.measure(plain, solve);
  if (needs_estimate()) estimate();
  if (std::isfinite(convergence_.order))
    findings_.facts.emplace_back("observed_order", fmt::format("{:.3f}", convergence_.order));
}

void Weighting::estimate() {
  if (levels_.depth() < 2) {
    fail(Fault::refused,
         "alpha=estimate needs three levels, and the mesh was refined only once; refine it again, "
         "or set alpha or regularity");
  }
  const double order = convergence_.order;
  if (order < 0.3) {
    fail(Fault::refused,
         "three levels show convergence of order {:.2f}, too slow to extrapolate; refine the mesh",
         order);
  }
  alpha_ = alpha_for_order(std::isnan(order) ? 2 : order);
}

void Weighting::check(ConstVector plain, ConstVector x, DirectSolve solve) {
  if (convergence_.change.empty()) return;
  if (levels_.depth() < 2) {
    findings_.warnings.emplace_back(
        "assumed: the parent mesh resolves the solution, and alpha suits its smoothness; a mesh "
        "that was refined twice allows a check");
  }
  if (share_left() <= 1.0 / 3 || !problem_.alpha.empty()) return;
  // Anisotropy on an irregular mesh lowers the order too, and yet the composite operator copes.
  // That shows one level down, where x serves as the exact solution.
  Buffer<double> composite_error = levels_.parents_composite_solution(alpha_, solve);
  Buffer<double> plain_error = levels_.on_parent(plain);
  add_scaled(-1, convergence_.change, plain_error);
  for (Buffer<double>* error : {&composite_error, &plain_error})
    add_scaled(-1, levels_.on_parent(x), *error);
  if (4 * norm(composite_error) <= norm(plain_error)) return;
  findings_.warnings.push_back(fmt::format(
      "three levels show convergence of order {:.2f}, which alpha = {:.4g} does not suit: the "
      "solution is singular or unresolved, so little may be gained, or accuracy lost; refine the "
      "mesh, set regularity or alpha=estimate, or try composite_form=recovered",
      convergence_.order, alpha_));
}

double Weighting::share_left() const {
  if (std::isnan(convergence_.order)) return 0;
  const double left = alpha_ - (alpha_ - 1) * std::exp2(convergence_.order);
  // An order above 2 comes from the term in h^4, which is 5 times as strong in these three levels
  // as in the extrapolation of the finer two.
  return convergence_.order > 2 ? std::abs(left) / 5 : std::abs(left);
}

LinearSystem Weighting::system() {
  const bool nodal = !problem_.alpha.empty();
  findings_.facts.emplace_back("alpha", nodal ? "for each node" : fmt::format("{:.6g}", alpha_));
  return levels_.composite_system(nodal ? problem_.alpha : filled(problem_.rows(), alpha_));
}

Weighting::Departure Weighting::departure(ConstVector plain, ConstVector x) const {
  const Buffer<double>& change = convergence_.change;
  if (change.empty() || alpha_ == 1) return {};
  Buffer<double> difference = levels_.on_parent(x);
  add_scaled(-1, levels_.on_parent(plain), difference);
  add_scaled(1 - alpha_, change, difference);
  return {norm(difference) / norm(change) / (alpha_ - 1),
          max_norm(difference) / max_norm(change) / (alpha_ - 1)};
}

}  // namespace acmg::composite
