// Approximate ideal restriction (AIR). With the nodes split into fine and coarse ones, the ideal
// R = [-A_cf A_ff^-1, I] leaves no error on the coarse ones, whatever P is. Where the flow rules,
// A_ff is nearly triangular with short chains, so that a local solve for each row comes close.
#pragma once

#include "coarsening/coarsening.hpp"

namespace acmg {

class IdealCoarsening final : public Coarsening {
 public:
  explicit IdealCoarsening(const Plan& plan) : plan_(plan) {}

  /// Nothing unless the plan asks for it.
  std::optional<CoarseningStep> next(const LevelToCoarsen& level) override;

 private:
  const Plan& plan_;
  bool is_flow_ = true;
  FillBudget budget_{threshold::ideal_coarse_values};
};

}  // namespace acmg
