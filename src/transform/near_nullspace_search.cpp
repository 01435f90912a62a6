#include "transform/near_nullspace_search.hpp"

#include <cmath>

#include "analysis/structure_thresholds.hpp"
#include "core/noise.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"
#include "transform/lowest_modes.hpp"

namespace acmg {
namespace {

/// The iterations that a random right-hand side takes to 1e-8 or, if they are many, would take by
/// CG's bound. `root` is sqrt|a_ii|.
double expected_iterations(Cycle& trial, ConstVector root) {
  Buffer<double> b = tabulate<double>(count_of(root), [&](Index i) { return root[i] * noise(i); });
  assign_scaled(1 / norm(b), b, b);
  Buffer<double> x;
  const KrylovResult result = solve_on_trial(trial, b, x, 1e-8, threshold::trial_iterations);
  if (result.stop == KrylovStop::converged) return result.iterations;
  if (result.stop != KrylovStop::iteration_limit) return INFINITY;
  return std::max<double>(threshold::trial_iterations, 6 * std::sqrt(result.condition_number));
}

/// The translations of a system, and then up to `count` of the lowest modes that add to them. A
/// free body's lowest modes are mixtures of its translations and rotations. `place` takes each
/// unknown to its row of `lowest`.
Table extend_translations(int size, ConstVector root, const Table& lowest, Indices place,
                          int count) {
  const int translations = size > 1 ? size : 0;
  const auto entry = [&](Index m, Index i) {
    if (m >= translations) return lowest[place[i]][m - translations];
    return (m == 0 || i % size == m) && root[i] > 0 ? 1.0 : 0.0;
  };
  const std::vector<Index> kept = independent_vectors(
      translations + lowest.columns, count_of(root),
      [&](Index m, Index i) { return root[i] * entry(m, i); },
      [](Index) { return threshold::new_direction; });
  Table modes = Table::zeros(count_of(root), std::min(count_of(kept), translations + count));
  parallel_for(modes.rows, [&](Index i) {
    for (Index m = 0; m < modes.columns; ++m) modes[i][m] = entry(kept[m], i);
  });
  return modes;
}

/// How many modes may join the translations, so that the next level stays smaller than the finest
/// in rows, and within the cap in values.
int room_for_modes(const Hierarchy& trial, double nonzeros) {
  const SlicedMatrix& fine = trial.levels.front().matrix;
  const int size = fine.block_size();
  const int most = std::min(batch_width, largest_block - size);
  if (trial.levels.size() == 1) return most;
  // Lines may have as few as two nodes, and are no use without the rotations.
  const int least = trial.levels.front().descent->clusters > 0 ? std::min(size, most) : 1;
  const SlicedMatrix& coarse = trial.levels[1].matrix;
  const double by_rows = 1.0 * fine.unknowns() / coarse.unknowns();
  // The cap itself thins the levels of a scalar matrix, but counts a block's zeros as values.
  const double by_values =
      size == 1 ? INFINITY
                : threshold::coarse_values * nonzeros / static_cast<double>(coarse.nonzeros());
  const double growth = std::min(threshold::most_modes_share * by_rows,
                                 std::sqrt(threshold::most_modes_share * by_values));
  return static_cast<int>(
      std::clamp<double>(growth * coarse.block_size() - (size > 1 ? size : 0), least, most));
}

/// How many times the iterations are due to the smoother, which no mode would change.
double smoothers_handicap(const Hierarchy& trial) {
  const Descent* const descent = trial.levels.front().descent.get();
  if (descent == nullptr || !descent->patches) return 1;
  return std::clamp(threshold::usual_pivot / descent->patches->softness, 1.0,
                    threshold::most_explained);
}

}  // namespace

Table find_smoother_modes(Csr a, FunctionRef<Csr()> fresh_matrix, const Table& modes,
                          double nonzeros, const Log& log) {
  const int size = a.block.height;
  const Buffer<double> root = tabulate<double>(
      a.scalar_rows(), [&](Index i) { return std::sqrt(std::abs(a.leading_diagonal(i))); });
  std::optional<Cycle> trial = make_trial(std::move(a), modes);
  double iterations = expected_iterations(*trial, root);
  if (!std::isfinite(iterations)) return {};
  // More modes cost memory and time in every cycle, so they must save iterations to match.
  const auto cost_of = [&](double expected) {
    return expected * std::sqrt(operator_complexity(*trial));
  };
  double cost = cost_of(iterations);

  // Every trial has the same order, as it has the same finest matrix.
  const SweepOrder& order = trial->matrix().order();
  const Buffer<Index> place = order.to_nodes(all_indices(order.vector_length()));
  // As many as there are rotations, and then more.
  const int few = size == 2 ? 1 : 3;
  const int most = room_for_modes(trial->hierarchy(), nonzeros);
  Table best;
  Table lowest;
  const double quick = threshold::quick_iterations * smoothers_handicap(trial->hierarchy());
  if (iterations <= quick) return {};
  const double at_first = iterations;
  // A second round starts from the better trial that the first has given.
  for (const bool is_first : {true, false}) {
    if (!trial) trial = make_trial(fresh_matrix(), best.empty() ? modes : best);
    const int nullity = improve_lowest_modes(*trial, lowest);
    // Rough modes leave a singular matrix slow in any case, and exact ones are needed anyway.
    if (nullity > 0) cost = INFINITY;
    const int translations = size > 1 ? size : 0;
    int last_count = 0;
    for (const int count : {few, 2 * few, most}) {
      if (std::exchange(last_count, std::min(count, most)) == most) break;
      if (count < (nullity > 0 && is_first ? most : std::min(nullity - translations, most)))
        continue;
      log.progress("setup", 0);
      trial.reset();
      Table tried = extend_translations(size, root, lowest, place, std::min(count, most));
      trial = make_trial(fresh_matrix(), tried);
      if (nullity > 0 && is_first) {
        best = std::move(tried);
        break;
      }
      if (const double expected = expected_iterations(*trial, root); cost_of(expected) < cost) {
        cost = cost_of(iterations = expected);
        best = std::move(tried);
      } else {
        trial.reset();
      }
      if (iterations <= quick) break;
    }
    const bool was_poor =
        at_first > std::min(threshold::poor_trial * iterations, threshold::slow_trial);
    if (nullity == 0 &&
        (!was_poor || iterations < std::max<double>(quick, threshold::trial_iterations)))
      break;
  }
  return best;
}

}  // namespace acmg
