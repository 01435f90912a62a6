#pragma once

#include "agglomeration/seed_weights.hpp"
#include "agglomeration/strength.hpp"

namespace acmg {

/// Squares the weights so many times, and scales each node's to sum to 1.
void sharpen_weights(std::span<SeedWeights> weights, int squarings);

/// One damped Jacobi step over the uncut edges. A node keeps its heaviest weights.
Buffer<SeedWeights> relax_weights(const StrongGraph& graph, std::span<const SeedWeights> weights,
                                  Index seeds);

/// The matrix of the weights above `least` times their row's largest, each row summing to its
/// node's `share`.
Csr weight_matrix(std::span<const SeedWeights> weights, ConstVector share, Index seeds,
                  float least);

}  // namespace acmg
