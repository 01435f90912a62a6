#pragma once

#include "multigrid/hierarchy.hpp"

namespace acmg {

/// The levels of a trial without its finest matrix, kept for a setup that would make them again.
class TriedLevels {
 public:
  /// `hierarchy` is that of a cycle in float, whose rounding hides the trial's shift.
  TriedLevels(Hierarchy hierarchy, const Plan& plan);

  /// Whether `plan` makes these levels, where it has no mesh to go by.
  [[nodiscard]] bool follow(const Plan& plan) const;

  [[nodiscard]] Hierarchy below(Csr finest) &&;

 private:
  Hierarchy hierarchy_;
  Plan plan_;
  std::shared_ptr<const SweepOrder> finest_order_;
};

}  // namespace acmg
