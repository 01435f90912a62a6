#pragma once

#include "petsc/exchange/rank_team.hpp"
#include "transform/trial.hpp"

namespace acmg::petsc {

/// Setup's trials, on all ranks at once.
class RankTrials final : public TrialMaker {
 public:
  RankTrials(SharedTeam team, double rows_per_rank)
      : team_(std::move(team)), rows_per_rank_(rows_per_rank) {}

  [[nodiscard]] const Team& team() const override { return *team_; }

 private:
  [[nodiscard]] std::unique_ptr<Trial> build(Csr a, Table modes, const Plan& plan) const override;

  SharedTeam team_;
  double rows_per_rank_;
};

}  // namespace acmg::petsc
