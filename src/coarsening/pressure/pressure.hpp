// The first stage of the constrained pressure residual method (CPR), for reservoir Jacobians. Only
// the pressure is elliptic, so it alone goes to the coarse levels; the smoother carries the rest.
#pragma once

#include "coarsening/coarsening.hpp"

namespace acmg {

/// One step, if the plan asks for it: P picks each node's pressure, and R sums its equations.
class PressureCoarsening final : public Coarsening {
 public:
  explicit PressureCoarsening(const Plan& plan) : is_wanted_(plan.pressure_first) {}

  std::optional<CoarseningStep> next(const LevelToCoarsen& level) override;

 private:
  bool is_wanted_;
};

}  // namespace acmg
