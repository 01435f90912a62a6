#pragma once

#include "coarsening/given/given_level.hpp"
#include "coarsening/seeded/seeded_step.hpp"

namespace acmg {

/// Follows a chain of coarsenings, which know nothing of constraints or of the inner numbering.
class GivenSteps {
 public:
  /// `inner` takes each fine row of the first step to a node of the finest level, or to `none`.
  GivenSteps(std::span<const GivenLevel> chain, Indices inner);

  [[nodiscard]] bool empty() const { return chain_.empty(); }

  struct Step {
    NodeStep nodes;
    Buffer<double> restriction_scale;
    std::optional<Csr> coarse_operator;
  };

  /// The next step, from a level of `nodes` free nodes.
  Step take(Index nodes);

 private:
  std::span<const GivenLevel> chain_;
  Buffer<Index> inner_;
};

/// Refuses a chain whose shapes do not follow on from a matrix of `rows` rows.
void check_chain(std::span<const GivenLevel> chain, Index rows);

}  // namespace acmg
