#include "composite/extrapolated/extrapolation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "composite/extrapolated/soundness.hpp"
#include "linalg/galerkin.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

Buffer<double> picked(ConstVector values, Indices rows) {
  return tabulate<double>(count_of(rows), [&](Index k) { return values[rows[k]]; });
}

/// Less its mean, if no node is fixed.
Buffer<double> anchored(Buffer<double> u, const Buffer<char>& fixed) {
  if (std::ranges::count(fixed, 1) > 0) return u;
  const double mean = std::reduce(u.begin(), u.end()) / count_of(u);
  for (double& value : u) value -= mean;
  return u;
}

/// At the irregular nodes of the coarsest mesh the error has local terms in h^2 log h. The
/// composite operator removes them, but they would pass for a lower order; Jacobi sweeps take them
/// out.
Buffer<double> smoothed(const Csr& a, Buffer<double> error) {
  constexpr int sweeps = 6;
  const Buffer<double> own = diagonal(a);
  Buffer<double> product(error.size());
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    multiply(a, error, product);
    parallel_for(a.rows, [&](Index i) { error[i] -= own[i] != 0 ? product[i] / own[i] / 2 : 0; });
  }
  return error;
}

/// P^T A P and P^T b, with each constrained row as it is on the fine mesh.
LinearSystem galerkin_system(const Csr& a, ConstVector b, const GivenLevel& step,
                             const Buffer<char>& coarse_fixed) {
  const Csr product = galerkin_product(a, step.prolongation);
  Buffer<double> load(product.rows);
  multiply(transpose(step.prolongation), b, load);
  const auto row = [&](Index i, const auto& visit) {
    if (coarse_fixed[i] != 0) {
      load[i] = b[step.coarse_rows[i]];
      return visit(i, CsrView(a).at(step.coarse_rows[i], step.coarse_rows[i]));
    }
    for (Offset k = product.start[i]; k < product.start[i + 1]; ++k)
      visit(product.column[k], product.value[k]);
  };
  return {collect_rows(product.rows, product.rows, row), std::move(load)};
}

/// diag(weight) J^T A_H J, without the rows whose weight is 0.
Csr injected(const Csr& coarse, Indices fine_row, Index rows, ConstVector weight) {
  Buffer<Index> coarse_row(rows, none);
  for (Index i = 0; i < coarse.rows; ++i) coarse_row[fine_row[i]] = weight[i] != 0 ? i : none;
  Csr result = submatrix(coarse, coarse_row, fine_row, rows);
  parallel_for(rows, [&](Index row) {
    for (Offset k = result.start[row]; k < result.start[row + 1]; ++k)
      result.value[k] *= weight[coarse_row[row]];
  });
  return result;
}

LinearSystem compose(Csr a, ConstVector b, const Buffer<char>& fixed, const LinearSystem& coarse,
                     Indices fine_row, ConstVector alpha) {
  const auto fine_weight = [&](Index row) { return fixed[row] != 0 ? 1 : alpha[row]; };
  const Buffer<double> coarse_weight =
      tabulate<double>(count_of(fine_row), [&](Index i) { return 1 - fine_weight(fine_row[i]); });
  Buffer<double> load(a.rows);
  parallel_for(a.rows, [&](Index row) {
    load[row] = fine_weight(row) * b[row];
    for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) a.value[k] *= fine_weight(row);
  });
  parallel_for(count_of(fine_row),
               [&](Index i) { load[fine_row[i]] += coarse_weight[i] * coarse.load[i]; });
  return {add(1, a, 1, injected(coarse.matrix, fine_row, a.rows, coarse_weight)), std::move(load)};
}

}  // namespace

double alpha_for_order(double order) {
  return 1 / (1 - std::exp2(-order));
}

Extrapolation::Extrapolation(const GivenSystem& problem, const ParentMesh& parent, bool geometric,
                             int depth)
    : problem_(problem) {
  add_level(parent, geometric);
  ParentSearch search;
  while (count_of(levels_) < depth) {
    search = find_parent(search.parent ? search.parent->mesh : parent.mesh);
    if (!search.parent || !constraints_fit(*search.parent, levels_.back().fixed)) break;
    add_level(*search.parent, false);
  }
}

void Extrapolation::add_level(const ParentMesh& parent, bool geometric) {
  const bool first = levels_.empty();
  const Buffer<char>& fine_fixed = first ? problem_.constraints.fixed : levels_.back().fixed;
  Level level{refined_coarsening(parent), {}, {}};
  level.fixed =
      tabulate<char>(parent.mesh.nodes, [&](Index i) { return fine_fixed[parent.fine_node[i]]; });
  if (geometric) {
    level.system = in_parent_order(problem_.coarse.value(), parent.fine_node);
  } else {
    level.system = galerkin_system(first ? *problem_.matrix : levels_.back().system.matrix,
                                   first ? problem_.load : levels_.back().system.load, level.step,
                                   level.fixed);
  }
  levels_.push_back(std::move(level));
}

LinearSystem Extrapolation::composite_system(ConstVector alpha) const {
  return compose(*problem_.matrix, problem_.load, problem_.constraints.fixed, levels_[0].system,
                 levels_[0].step.coarse_rows, alpha);
}

LinearSystem Extrapolation::parents_composite_system(int level, double alpha) const {
  const Level& own = levels_[level];
  const Level& below = levels_[level + 1];
  return compose(own.system.matrix, own.system.load, own.fixed, below.system,
                 below.step.coarse_rows, filled(own.system.matrix.rows, alpha));
}

std::vector<GivenLevel> Extrapolation::coarsenings(int mixed_levels, double alpha) const {
  std::vector<GivenLevel> steps;
  for (int l = 0; l < mixed_levels; ++l) {
    const Level& level = levels_[l];
    steps.push_back(level.step);
    // Below the last mixed level the Galerkin product of the composite operator is the plain one.
    if (l + 1 == mixed_levels) break;
    steps.back().coarse_operator = parents_composite_system(l, alpha).matrix;
  }
  return steps;
}

Buffer<double> Extrapolation::on_parent(ConstVector values) const {
  return anchored(picked(values, levels_[0].step.coarse_rows), levels_[0].fixed);
}

Buffer<double> Extrapolation::parents_composite_solution(double alpha, DirectSolve solve) const {
  const LinearSystem system = parents_composite_system(0, alpha);
  return anchored(solve(system.matrix, system.load), levels_[0].fixed);
}

Extrapolation::Convergence Extrapolation::measure(ConstVector plain_solution,
                                                  DirectSolve solve) const {
  const auto solution_on = [&](const Level& level) {
    return anchored(solve(level.system.matrix, level.system.load), level.fixed);
  };
  const Buffer<double> on_middle = solution_on(levels_[0]);
  Convergence found{not_measured, on_parent(plain_solution)};
  add_scaled(-1, on_middle, found.change);
  if (norm(found.change) <= 1e-10 * norm(on_middle)) return {};
  if (depth() < 2) return found;
  const Level& coarse = levels_[1];
  const auto on_coarse = [&](ConstVector u) {
    return anchored(picked(u, coarse.step.coarse_rows), coarse.fixed);
  };
  Buffer<double> coarse_change = solution_on(coarse);
  add_scaled(-1, on_coarse(on_middle), coarse_change);
  found.order = std::log2(norm(smoothed(coarse.system.matrix, std::move(coarse_change))) /
                          norm(smoothed(coarse.system.matrix, on_coarse(found.change))));
  return found;
}

}  // namespace acmg::composite
