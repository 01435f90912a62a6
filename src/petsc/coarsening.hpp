// One step of `seeded` coarsening across ranks. Each runs the serial library's step on its own
// nodes and their ghosts, and keeps the rows of the prolongation that are its own.
#pragma once

#include <optional>

#include "analysis/plan.hpp"
#include "core/lists.hpp"
#include "core/table.hpp"
#include "petsc/settings.hpp"
#include "petsc/shard.hpp"

namespace acmg::petsc {

/// What a level hands to the next beside its matrix, for a rank's own unknowns.
struct LevelData {
  int depth = 0;
  int group = 1;  ///< one of so many ranks in a row holds nodes
  Table modes;    ///< with no columns for a scalar problem's constant

  /// As in Level, but never empty.
  Buffer<double> magnitude;
};

struct SharedStep {
  Owned<Mat> prolongation;  ///< its columns lie on the ranks that the next level is gathered on
  Owned<Mat> restriction;   ///< transposed; null where it is the prolongation
  int sweep_factor = 1;     ///< as in LevelPlan, on this rank
  LevelData next;
};

/// `elements` are in global numbers; null on all ranks or none. Where the level will not coarsen,
/// the next one has no nodes. The finest level chooses the `plan`, the same on every rank.
SharedStep coarsen(const Ranks& ranks, Shard shard, LevelData level, const Lists* elements,
                   const Settings& settings, std::optional<Plan>& plan);

}  // namespace acmg::petsc
