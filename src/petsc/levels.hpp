// The distributed hierarchy, as data.
#pragma once

#include <optional>

#include "analysis/reuse.hpp"
#include "petsc/coarsening.hpp"
#include "petsc/rank_sweeps.hpp"
#include "petsc/serial_tail.hpp"

namespace acmg::petsc {

struct SharedLevel {
  Owned<Mat> matrix;
  int block_size = 1;

  /// The own unknowns that the next level ignores: on the finest level those that a constraint
  /// decides, and below it those whose diagonal is lost in rounding.
  Buffer<char> is_idle;

  // Not on the last level.
  Owned<Mat> prolongation;
  Owned<Mat> restriction;                ///< as in SharedStep
  RankSweeps sweeps;                     ///< null on a rank with no rows, and for other smoothers
  std::optional<ReuseCriterion> sample;  ///< as the prolongation was made
};

struct SharedLevels {
  std::vector<SharedLevel> levels;   ///< finest first; the first rank holds all of the last
  std::optional<Plan> plan;          ///< none if the first rank holds all
  int sweep_factor = 1;              ///< as in LevelPlan
  std::shared_ptr<SerialTail> tail;  ///< solves that one; null on a rank with none of its rows
};

struct FinestShard {
  Owned<Mat> matrix;
  Shard shard;
  Table modes;
  const Lists* elements = nullptr;  ///< in global numbers
  bool is_last = false;
};

SharedLevels build_levels(const Ranks& ranks, FinestShard finest, const Settings& settings);

/// Takes the new values of the finest level's matrix, of which `shard` is this rank's part, and
/// keeps the prolongations. Returns false if the values have outgrown those.
bool refresh_levels(const Ranks& ranks, SharedLevels& built, Shard shard, const Options& options);

}  // namespace acmg::petsc
