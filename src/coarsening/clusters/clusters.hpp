// Line and section macroelements. Each becomes a coarse node, whose rigid-body modes vary across
// it, and a patch of the smoother. The level below then has no stretched cells.
#pragma once

#include "coarsening/coarsening.hpp"
#include "core/stopwatch.hpp"

namespace acmg {

class ClusterCoarsening final : public Coarsening {
 public:
  /// `positions` are those of the level in hand, or empty. A step replaces them by the next one's.
  /// With `only_layers` it takes no step unless clusters hold most nodes.
  ClusterCoarsening(const Plan& plan, bool only_layers, Table& positions, PhaseTimer& timer)
      : plan_(plan), only_layers_(only_layers), positions_(positions), timer_(timer) {}

  std::optional<CoarseningStep> next(const LevelToCoarsen& level) override;

 private:
  const Plan& plan_;
  bool only_layers_;
  Table& positions_;
  PhaseTimer& timer_;
};

}  // namespace acmg
