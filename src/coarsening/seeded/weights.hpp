// The weights of P: tentative, and then smoothed and truncated.
#pragma once

#include "analysis/plan.hpp"
#include "coarsening/seeded/root_weights.hpp"
#include "coarsening/seeded/roots.hpp"

namespace acmg {

/// The tentative prolongator: for each node, 1 / distance to the nearest roots that it reaches, its
/// own and those of its neighbours over strong connections, scaled to sum to 1. Squaring them first
/// gives sparser coarse operators. It has rows for whole slices.
Buffer<RootWeights> tentative_weights(const StrongGraph& graph, const Roots& roots, bool squared);

/// The matrix of the weights after the plan's Jacobi steps on the graph Laplacian of the strong
/// connections s_ij: w_i = (1 - omega) w_i + omega sum_j s_ij w_j / sum_j s_ij. A row keeps its few
/// heaviest, which sum as the graph says. They are multiples of short_weight_unit, so that 16
/// bits hold them, and a sum of 1, exactly. Frees the graph and the weights before it allocates the
/// matrix.
Csr smooth_and_truncate(std::unique_ptr<StrongGraph> graph, Buffer<RootWeights> weights,
                        Index roots, const LevelPlan& plan);

}  // namespace acmg
