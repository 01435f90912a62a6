#include "transform/tried_levels.hpp"

namespace acmg {

TriedLevels::TriedLevels(Hierarchy hierarchy, const Plan& plan)
    : hierarchy_(std::move(hierarchy)),
      plan_(plan),
      finest_order_(hierarchy_.levels.front().matrix.shared_order()) {
  hierarchy_.levels.front().matrix = {};
  for (Level& level : hierarchy_.levels) level.smoother.reset();
}

bool TriedLevels::follow(const Plan& plan) const {
  // These levels are rounded to float, which another smoother may rule out.
  return plan.options.precision != Precision::full &&
         plan.options.smoother == plan_.options.smoother && plan.coarsens_like(plan_);
}

Hierarchy TriedLevels::below(Csr finest) && {
  hierarchy_.levels.front().matrix = SlicedMatrix(std::move(finest), finest_order_);
  return std::move(hierarchy_);
}

}  // namespace acmg
