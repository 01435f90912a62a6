// From each node's 1 / distance to its seeds, to the weights of a prolongation.
#pragma once

#include "coarsening/seeded/seed_weights.hpp"
#include "coarsening/seeded/strength.hpp"

namespace acmg {

/// Scales each node's weights to sum to 1, after squaring them if asked, which gives sparser
/// coarse operators.
void normalise_weights(std::span<SeedWeights> weights, bool squared);

/// One damped Jacobi step over the uncut edges. A node keeps its `To` heaviest weights, which sum
/// to 1.
template <int To, int From>
Buffer<HeaviestSeeds<To>> relax_weights(const StrongGraph& graph,
                                        const Buffer<HeaviestSeeds<From>>& weights, Index seeds);

/// The same, several times faster, but a node with edges all round takes no seed that it did not
/// reach before. Where diffusion is alike in all directions, that loses nothing.
Buffer<SeedWeights> relax_among_reached(const StrongGraph& graph,
                                        const Buffer<SeedWeights>& weights, Index seeds);

/// The matrix of the weights above `least` times their row's largest, each row summing to its
/// node's `share`.
template <int Capacity>
Csr weight_matrix(const Buffer<HeaviestSeeds<Capacity>>& weights, ConstVector share, Index seeds,
                  float least);

}  // namespace acmg
