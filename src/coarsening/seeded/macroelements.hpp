#pragma once

#include "coarsening/seeded/root_weights.hpp"
#include "coarsening/seeded/roots.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// The tentative prolongator: for each node, 1 / distance to the nearest roots that it reaches: its
/// own, and those of its neighbours over strong connections. With no mesh, where each coupling is
/// an element that both its nodes' macroelements share, these are the macroelements that touch the
/// node.
Buffer<RootWeights> tentative_weights(const StrongGraph& graph, const Roots& roots);

/// Joins each element to the macroelement whose root is nearest to its nodes, and returns these
/// (`none` where no node has a root). Zeroes in `reach` the weight of each root, other than a
/// node's nearest, whose macroelement does not touch the node.
/// `level_node` takes a node of the mesh to a node of the level, or to `none`.
Buffer<Index> agglomerate_elements(const ElementsView& elements, Indices level_node,
                                   std::span<RootWeights> reach);

}  // namespace acmg
