#pragma once

#include "coarsening/seeded/seed_weights.hpp"
#include "coarsening/seeded/seeds.hpp"
#include "core/lists.hpp"

namespace acmg {

/// For each node, 1 / distance to the nearest seeds that it reaches: its own, and those of its
/// neighbours over uncut edges. With no mesh, where each coupling is an element that both its
/// nodes' macroelements share, these are the macroelements that touch the node.
Buffer<SeedWeights> reach_seeds(const StrongGraph& graph, const Seeds& seeds);

/// Joins each element to the macroelement whose seed is nearest to its nodes, and returns these
/// (`none` where no node has a seed). Zeroes in `reach` the weight of each seed, other than a
/// node's nearest, whose macroelement does not touch the node.
/// `level_node` takes a node of the mesh to a node of the level, or to `none`.
Buffer<Index> agglomerate_elements(const Lists& elements, Indices level_node,
                                   std::span<SeedWeights> reach);

}  // namespace acmg
