#pragma once

#include "coarsening/coarsening.hpp"
#include "coarsening/given/given_level.hpp"

namespace acmg {

/// Follows a chain of levels, which know nothing of Dirichlet rows or of the reduced numbering.
class GivenCoarsening final : public Coarsening {
 public:
  /// `reduced_node` takes each fine row of the first to a node of the finest level, or to `none`.
  /// Weights that are exact on linear functions serve each component of a system as they are.
  GivenCoarsening(std::span<const GivenLevel> chain, Indices reduced_node, bool exact_weights,
                  const Plan& plan);

  std::optional<CoarseningStep> next(const LevelToCoarsen& level) override;

 private:
  std::span<const GivenLevel> chain_;
  Buffer<Index> inner_;  ///< as `reduced_node`, for the next step
  bool exact_weights_;
  bool fourth_order_;
};

/// Refuses a chain whose shapes do not follow on from a matrix of `rows` rows.
void check_chain(std::span<const GivenLevel> chain, Index rows);

}  // namespace acmg
