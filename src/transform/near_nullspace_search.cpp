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
double expected_iterations(Trial& trial, ConstVector root, const Team& team) {
  Buffer<double> b = tabulate<double>(count_of(root), [&](Index i) { return root[i] * noise(i); });
  assign_scaled(1 / team.max(norm(b)), b, b);
  Buffer<double> x;
  const KrylovResult result = trial.solve(b, x, 1e-8, threshold::trial_iterations);
  if (result.stop == KrylovStop::converged) return result.iterations;
  if (result.stop != KrylovStop::iteration_limit) return INFINITY;
  return std::max<double>(threshold::trial_iterations, 6 * std::sqrt(result.condition_number));
}

/// The translations of a system, and then up to `count` of the lowest modes that add to them. A
/// free body's lowest modes are mixtures of its translations and rotations. `place` takes each
/// unknown to its row of `lowest`.
Table extend_translations(int size, ConstVector root, const Table& lowest, Indices place, int count,
                          const Team& team) {
  const int translations = size > 1 ? size : 0;
  const auto entry = [&](Index m, Index i) {
    if (m >= translations) return lowest[place[i]][m - translations];
    return (m == 0 || i % size == m) && root[i] > 0 ? 1.0 : 0.0;
  };
  const std::vector<Index> kept = team.independent_vectors(
      translations + lowest.columns, team.own(count_of(root)),
      [&](Index m, Index i) { return root[i] * entry(m, i); },
      [](Index) { return threshold::new_direction; });
  Table modes = Table::zeros(count_of(root), std::min(count_of(kept), translations + count));
  parallel_for(team.own(modes.rows), [&](Index i) {
    for (Index m = 0; m < modes.columns; ++m) modes[i][m] = entry(kept[m], i);
  });
  team.refresh(modes.values);
  return modes;
}

/// How many modes may join the translations, so that the next level stays smaller than the finest
/// in rows, and within the cap in values.
int room_for_modes(const TrialShape& trial, double nonzeros) {
  const int size = trial.finest.block_size;
  const int most = std::min(batch_width, largest_block - size);
  const TrialShape::Level& coarse = trial.next;
  if (coarse.unknowns == 0) return most;
  // Lines may have as few as two nodes, and are no use without the rotations.
  const int least = trial.has_clusters ? std::min(size, most) : 1;
  const double by_rows = trial.finest.unknowns / coarse.unknowns;
  // The cap itself thins the levels of a scalar matrix, but counts a block's zeros as values.
  const double by_values =
      size == 1 ? INFINITY : threshold::coarse_values * nonzeros / coarse.values;
  const double growth = std::min(threshold::most_modes_share * by_rows,
                                 std::sqrt(threshold::most_modes_share * by_values));
  return static_cast<int>(
      std::clamp<double>(growth * coarse.block_size - (size > 1 ? size : 0), least, most));
}

/// How many times the iterations are due to the smoother, which no mode would change.
double smoothers_handicap(const TrialShape& trial) {
  return std::clamp(threshold::usual_pivot / trial.softness, 1.0, threshold::most_explained);
}

class ModeSearch {
 public:
  ModeSearch(Csr a, FunctionRef<Csr()> fresh_matrix, const Table& modes, const Log& log,
             const TrialMaker& trials)
      : trials_(trials),
        team_(trials.team()),
        fresh_matrix_(fresh_matrix),
        modes_(modes),
        log_(log),
        size_(a.block.height),
        root_(tabulate<double>(
            a.scalar_rows(), [&](Index i) { return std::sqrt(std::abs(a.leading_diagonal(i))); })),
        trial_(trials.make(std::move(a), modes)),
        iterations_(expected_iterations(*trial_, root_, team_)),
        cost_(cost_of(iterations_)),
        quick_(threshold::quick_iterations * smoothers_handicap(trial_->shape()) /
               (team_.is_alone() ? 1 : threshold::team_search_margin)) {}

  SearchResult run(double nonzeros) {
    improve(nonzeros);
    return {std::move(best_), trial_ ? trial_->levels() : std::nullopt};
  }

 private:
  void improve(double nonzeros) {
    const double margin = team_.is_alone() ? threshold::search_margin : 1;
    if (!std::isfinite(iterations_) || iterations_ <= margin * quick_) return;
    // Every trial has the same order, as it has the same finest matrix.
    place_ = positions_in(trial_->unknowns(), count_of(root_));
    most_ = room_for_modes(trial_->shape(), nonzeros);

    const double at_first = iterations_;
    if (improve_lowest_modes(*trial_, lowest_, team_) > 0) {
      // Rough modes leave a singular matrix slow in any case, and exact ones are needed anyway.
      best_ = make_trial_with(most_);
      cost_ = INFINITY;
    } else {
      try_counts(0);
      const bool was_poor =
          at_first > std::min(threshold::poor_trial * iterations_, threshold::slow_trial);
      if (!was_poor || iterations_ < std::max<double>(quick_, threshold::trial_iterations)) return;
    }
    // A second round starts from the better trial that the first has given.
    if (!trial_) trial_ = trials_.make(fresh_matrix_(), best_.columns == 0 ? modes_ : best_);
    const int nullity = improve_lowest_modes(*trial_, lowest_, team_);
    if (nullity > 0) cost_ = INFINITY;
    try_counts(nullity - (size_ > 1 ? size_ : 0));
  }

  /// More modes cost memory and time in every cycle, so they must save iterations to match.
  [[nodiscard]] double cost_of(double iterations) const {
    return iterations * std::sqrt(trial_->shape().operator_complexity);
  }

  /// Returns its modes: the translations and `count` of the lowest.
  Table make_trial_with(int count) {
    log_.progress("setup", 0);
    trial_.reset();
    Table tried = extend_translations(size_, root_, lowest_, place_, count, team_);
    trial_ = trials_.make(fresh_matrix_(), tried);
    return tried;
  }

  /// Tries as many modes as there are rotations, and then more, but none fewer than `least`.
  void try_counts(int least) {
    const int few = size_ == 2 ? 1 : 3;
    for (const int count : {few, 2 * few, most_}) {
      if (count < std::min(least, most_)) continue;
      Table tried = make_trial_with(std::min(count, most_));
      if (const double expected = expected_iterations(*trial_, root_, team_);
          cost_of(expected) < cost_) {
        cost_ = cost_of(iterations_ = expected);
        best_ = std::move(tried);
      } else {
        trial_.reset();
      }
      if (iterations_ <= quick_ || count >= most_) return;
    }
  }

  const TrialMaker& trials_;
  const Team& team_;
  FunctionRef<Csr()> fresh_matrix_;
  const Table& modes_;
  const Log& log_;
  int size_;
  Buffer<double> root_;
  std::unique_ptr<Trial> trial_;  ///< the last, unless that was no better
  double iterations_;             ///< of the best trial
  double cost_;
  double quick_;
  int most_ = 0;
  Buffer<Index> place_;
  Table lowest_;
  Table best_;
};

}  // namespace

SearchResult find_smoother_modes(Csr a, FunctionRef<Csr()> fresh_matrix, const Table& modes,
                                 double nonzeros, const Log& log, const TrialMaker& trials) {
  return ModeSearch(std::move(a), fresh_matrix, modes, log, trials).run(nonzeros);
}

}  // namespace acmg
