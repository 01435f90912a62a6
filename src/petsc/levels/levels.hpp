// The levels that several ranks share, and the serial ones below them on the first.
#pragma once

#include <deque>

#include "multigrid/cycle.hpp"
#include "petsc/levels/rank_level.hpp"

namespace acmg::petsc {

/// What new values leave as it is, of the step down from a shared level.
struct SharedDescent {
  std::shared_ptr<Descent> own;  ///< the own rows of P, and the inner patches
  Csr ghost_rows;                ///< of P
  std::shared_ptr<const Patches> seam;
  SharedTeam columns;                       ///< of P, each owned by its root's rank
  Buffer<PetscInt> used_columns;            ///< their numbers; `none` where no own row has one
  std::shared_ptr<const SweepOrder> order;  ///< of those columns
  Ownership next;                           ///< of the next level, perhaps on fewer ranks
};

/// A shared level and the way to the next.
struct SharedLevel {
  RankLevel part;
  std::shared_ptr<const SharedDescent> descent;  ///< null on a level that will not coarsen

  std::optional<Link> to_next{};
  LevelVectors columns{};  ///< b in double and unscaled, and x, on the columns of P
};

struct SharedLevels {
  Plan plan;
  std::deque<SharedLevel> shared;  ///< finest first
  Hierarchy gathered;              ///< has levels on the first rank only, if on any

  [[nodiscard]] const Ranks& ranks() const { return shared.front().part.team().ranks(); }
  [[nodiscard]] bool has_gathered_levels() const { return shared.back().descent != nullptr; }

  /// Of the level below a shared one, which is empty where this rank has no part in it.
  [[nodiscard]] std::shared_ptr<const SweepOrder> order_below(Index level) const;
};

/// Runs the serial library's coarsenings on every rank at once. A level gathers onto so few ranks
/// that each has `rows_per_rank`. `modes` and `positions` are of the ghosts too.
SharedLevels build_levels(LevelPart finest, Table modes, Table positions, const Plan& plan,
                          double rows_per_rank);

/// The levels for new values on the same pattern, with the same prolongations; nothing if the
/// values have outgrown those.
std::optional<SharedLevels> with_new_values(const SharedLevels& old, LevelPart finest);

/// A table of the levels, with the messages and bytes of one product with each matrix. Complete on
/// the first rank.
std::string describe_levels(const SharedLevels& levels);

}  // namespace acmg::petsc
