#pragma once

#include <optional>

#include "analysis/plan.hpp"
#include "linalg/transfer.hpp"

namespace acmg {

/// How a level's nodes are gathered into those of the next.
struct Aggregates {
  Buffer<Index> roots;              ///< for each coarse node, the node that it stands on
  Buffer<Index> nearest_root;       ///< for each node, a coarse node, or `none`
  Buffer<Index> macroelement_of;    ///< for each of the level's elements, if it has any
  Buffer<std::uint8_t> nearness{};  ///< of each node to a root, from 255 down; or empty
};

/// One step down from a level.
struct CoarseningStep {
  Prolongation prolongation;
  Csr restriction;  ///< R^T; empty where that is P
  Aggregates aggregates;
  Table coarse_modes;                       ///< what P takes to the level's near-nullspace
  std::optional<Csr> coarse_operator;       ///< in place of R A P
  std::optional<LevelPlan> plan;            ///< of a step that follows the values
  Lists clusters;                           ///< nodes that a smoother must solve for together
  bool keeps_vertices = false;              ///< of high-order elements
  std::shared_ptr<const Team> coarse_team;  ///< null where the step needs no settling

  /// See Team::settle. Returns whether the coarse nodes are worth a level below so many `nodes`.
  bool settle(const Team& team, Index nodes) {
    coarse_team =
        team.settle(prolongation.weights, restriction, aggregates.roots, aggregates.nearest_root);
    const double coarse_nodes = coarse_team->total(prolongation.weights.columns);
    return is_worth_a_level(coarse_nodes, team.total(nodes));
  }

  [[nodiscard]] const Team& next_team() const { return coarse_team ? *coarse_team : alone(); }
};

struct LevelToCoarsen {
  const Csr& matrix;      ///< with the diagonal first in each row
  Table& modes;           ///< [unknowns][vectors], or empty for a scalar constant; a step takes it
  ConstVector magnitude;  ///< see coarse_magnitude; empty on the finest level
  int depth;
  bool is_small;  ///< whether it needs no further level
  const Team& team = alone();
};

/// Shares out the values that the coarse levels may hold.
class FillBudget {
 public:
  /// `multiple` is of the finest level's values.
  explicit FillBudget(double multiple) : multiple_(multiple) {}

  /// Call it once for each level in turn.
  double values_below(const Csr& level, const Team& team = alone()) {
    const double values =
        team.sum(static_cast<double>(level.start[team.own(level.rows)] * level.block.area()));
    spare_ = spare_ < 0 ? multiple_ * values : std::max(spare_ - values, values);
    return spare_ / 2;
  }

 private:
  double multiple_;
  double spare_ = -1;
};

/// A way to make levels. A hierarchy asks one for steps until it has no more, and then the next.
class Coarsening {
 public:
  virtual ~Coarsening() = default;
  virtual std::optional<CoarseningStep> next(const LevelToCoarsen& level) = 0;

  /// Told that the last step's level is soft throughout, so that a plain P would lock.
  virtual void soften(const LevelToCoarsen& /*level*/, CoarseningStep& /*step*/) {}
};

}  // namespace acmg
