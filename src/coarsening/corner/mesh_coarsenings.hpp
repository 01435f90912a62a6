// Chains of coarsenings that come from a mesh's elements. Each P has one row for each node.
#pragma once

#include <vector>

#include "coarsening/given/given_level.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

struct CoarseningLimits {
  Index coarse_nodes;  ///< stop at or below this many nodes
  int levels;          ///< or after this many steps
};

/// The `corner` agglomeration, level after level. `node_matrix` couples the mesh's nodes and gives
/// the edges their lengths. The chain ends early, or is empty, where the mesh no longer coarsens.
std::vector<GivenLevel> corner_coarsenings(const Mesh& mesh, const Csr& node_matrix,
                                           CoarseningLimits limits, bool sigma_scaling);

/// The steps to the mesh's parent, that one's parent, and so on. Refuses a mesh that has none.
std::vector<GivenLevel> refined_coarsenings(const Mesh& mesh, CoarseningLimits limits);

}  // namespace acmg
