// The default coarsening, a relative of smoothed aggregation; docs/method.md compares the two.
#pragma once

#include "coarsening/coarsening.hpp"
#include "core/stopwatch.hpp"

namespace acmg {

/// Plans one step, and makes its aggregates and scalar weights, which are still to be settled. The
/// `fixed` nodes are roots in any case.
CoarseningStep seeded_weights(const Csr& a, const Table& modes, const Plan& plan, int depth,
                              PhaseTimer& timer, const Team& team = alone(), Indices fixed = {});

class SeededCoarsening final : public Coarsening {
 public:
  SeededCoarsening(const Plan& plan, PhaseTimer& timer) : plan_(plan), timer_(timer) {}

  std::optional<CoarseningStep> next(const LevelToCoarsen& level) override;
  void soften(const LevelToCoarsen& level, CoarseningStep& step) override;

 private:
  [[nodiscard]] bool may_start_smoothing() const;
  void smooth_within_budget(const LevelToCoarsen& level, CoarseningStep& step);
  CoarseningStep weigh_within(double entries, const Csr& a, const LevelToCoarsen& level);

  Plan plan_;
  PhaseTimer& timer_;
  FillBudget budget_{threshold::coarse_values};
  double entries_ = 0;         ///< that the next level may have
  int steps_ = 0;              ///< that have been taken with the plan's prolongation
  Buffer<Index> enrichments_;  ///< of the next level
};

}  // namespace acmg
