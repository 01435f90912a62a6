#include "transform/smooth_modes.hpp"

#include <cmath>

#include "analysis/entries.hpp"
#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"
#include "transform/lowest_modes.hpp"
#include "transform/scaling.hpp"
#include "transform/trial.hpp"

namespace acmg {
namespace {

/// Modes that bring CG to 1e-8 in this many iterations are good enough.
constexpr int quick_iterations = 22;
constexpr int patience = 30;

/// The iterations that a random load takes or, if they are many, would take.
double expected_iterations(const Trial& trial) {
  Buffer<double> b = diagonal(trial.matrix());
  const Buffer<double> root = diagonal_power(trial.matrix(), -0.5);
  parallel_for(count_of(b), [&](Index i) { b[i] *= root[i] * noise(i); });
  assign_scaled(1 / norm(b), b, b);
  Buffer<double> x(b.size());
  const KrylovResult result = trial.solve(b, x, 1e-8, patience);
  if (result.stop == KrylovStop::converged) return result.iterations;
  if (result.stop != KrylovStop::iteration_limit) return INFINITY;
  return std::max<double>(patience, 6 * std::sqrt(result.condition_number));
}

/// The translations of a system, and then up to `count` of the lowest modes that add to them. A
/// free body's lowest modes are mixtures of its translations and rotations.
Table extend_translations(const Csr& a, const Table& lowest, int count) {
  const int size = a.block.height;
  const int translations = size > 1 ? size : 0;
  Buffer<double> root = diagonal(a);
  for (double& value : root) value = std::sqrt(std::abs(value));
  const auto entry = [&](Index i, int m) {
    if (m >= translations) return lowest[i][m - translations];
    return (m == 0 || i % size == m) && root[i] > 0 ? 1.0 : 0.0;
  };
  std::vector<Buffer<double>> basis;
  std::vector<int> kept;
  for (int m = 0; m < translations + lowest.columns && count_of(kept) < translations + count; ++m) {
    const auto weighted = [&](Index i) { return root[i] * entry(i, m); };
    if (extend_basis(basis, tabulate<double>(lowest.rows, weighted), 0.05)) kept.push_back(m);
  }
  Table modes = Table::zeros(lowest.rows, count_of(kept));
  parallel_for(modes.rows, [&](Index i) {
    for (Index m = 0; m < modes.columns; ++m) modes[i][m] = entry(i, kept[m]);
  });
  return modes;
}

struct Candidate {
  Candidate(const Csr& a, Table tried)
      : modes(std::move(tried)), trial(a, modes), iterations(expected_iterations(trial)) {}

  /// More modes cost memory and time in every cycle, so they must save iterations to match.
  [[nodiscard]] double cost() const { return iterations * std::sqrt(trial.complexity()); }

  Table modes;
  Trial trial;
  double iterations;
};

}  // namespace

Table find_smoother_modes(const Csr& a, const Table& modes, const Log& log) {
  auto best = std::make_unique<Candidate>(a, modes);
  if (!std::isfinite(best->iterations)) return {};
  // As many as there are rotations, and then more.
  const int few = a.block.height == 2 ? 1 : 3;
  const int most = std::min(batch_width, largest_block - a.block.height);
  bool improved = false;
  Table lowest;
  for (const int enough : {quick_iterations, patience - 1}) {
    if (best->iterations <= enough) break;
    improve_lowest_modes(best->trial, lowest);
    for (const int count : {few, 2 * few, most}) {
      log.progress("setup", 0);
      auto next =
          std::make_unique<Candidate>(a, extend_translations(a, lowest, std::min(count, most)));
      if (next->cost() < best->cost()) {
        best = std::move(next);
        improved = true;
      }
      if (best->iterations <= quick_iterations) break;
    }
  }
  return improved ? std::move(best->modes) : Table();
}

}  // namespace acmg
