// The default coarsening, a relative of smoothed aggregation; docs/method.md compares the two.
#pragma once

#include "coarsening/coarsening.hpp"
#include "coarsening/seeded/roots.hpp"
#include "core/stopwatch.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// The mesh of the finest level.
struct LevelElements {
  ElementsView elements;
  Indices level_node;  ///< for each node of the mesh, the level's, or `none`
};

/// Plans one step, and makes its aggregates and scalar weights.
CoarseningStep seeded_weights(const Csr& a, const Table& modes, const Plan& plan, int depth,
                              const LevelElements& mesh, PhaseTimer& timer,
                              const ReviseRoots& revise = {});

class SeededCoarsening final : public Coarsening {
 public:
  SeededCoarsening(const Plan& plan, const LevelElements& mesh, PhaseTimer& timer)
      : plan_(plan), mesh_(mesh), timer_(timer) {}

  std::optional<CoarseningStep> next(const LevelToCoarsen& level) override;

 private:
  const Plan& plan_;
  LevelElements mesh_;
  PhaseTimer& timer_;
};

}  // namespace acmg
