#pragma once

#include "linalg/fill.hpp"
#include "solver/ladder.hpp"

namespace acmg {

/// What solves build where the setup's own preconditioner proves slow: a higher rung of the ladder,
/// and at last a sparse factorization. Later solves start with these, and acmg_apply never sees
/// them.
class Reserve {
 public:
  Ladder ladder;

  /// The one that a solve should use now.
  Preconditioner& choose(Preconditioner& own, const Options& options) const;

  [[nodiscard]] Preconditioner* rung() const {
    return rungs_.empty() ? nullptr : rungs_.back().get();
  }

  /// Builds what is cheaper than going on, if anything is, after `done` iterations with the chosen
  /// one and with about `to_go` to come. `is_last_chance` once the limit is about to end them.
  void consider(Preconditioner& own, const Options& options, const Log& log, int done, double to_go,
                bool is_last_chance);

  /// After a solve, which may use any of its rungs until it ends.
  void drop_outdone();

  /// For new values. Rungs that were tried are not tried again.
  void forget_values();

  /// Why the matrix was not factored, though iterations failed; or nothing.
  [[nodiscard]] const std::string& refusal() const { return refusal_; }

 private:
  void factor_if_within(double flops, const Preconditioner& own, const Log& log);

  std::vector<std::unique_ptr<Preconditioner>> rungs_;  ///< the best last
  std::unique_ptr<Preconditioner> direct_;
  std::optional<FactorCost> cost_;
  bool has_failed_ = false;
  std::string refusal_;
};

}  // namespace acmg
