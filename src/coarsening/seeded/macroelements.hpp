#pragma once

#include "coarsening/coarsening.hpp"
#include "coarsening/seeded/root_weights.hpp"
#include "coarsening/seeded/roots.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// The tentative prolongator: for each node, 1 / distance to the nearest roots that it reaches: its
/// own, and those of its neighbours over strong connections.
Buffer<RootWeights> tentative_weights(const StrongGraph& graph, const Roots& roots);

/// For each element, the root that is nearest to any of its nodes, or `none`. `level_node` takes a
/// node of the mesh to a node of the level, or to `none`.
Buffer<Index> agglomerate_elements(const ElementsView& elements, Indices level_node,
                                   const Aggregates& aggregates, std::span<const NearestRoot> ways);

}  // namespace acmg
