#pragma once

#include <functional>

#include "analysis/plan.hpp"
#include "coarsening/seeded/strength.hpp"

namespace acmg {

struct alignas(8) NearestRoot {
  Index root;  ///< `none` for a node with no strong connection
  float distance;
};

/// The roots of the aggregates, which are the coarse nodes of `seeded`.
struct Roots {
  Buffer<Index> nodes;          ///< the node that each root stands on, rising
  Buffer<NearestRoot> nearest;  ///< for each node, up to whole slices
};

enum class Mark : std::uint8_t { free, covered, root };

/// May change which nodes are roots.
using ReviseRoots = std::function<void(std::span<Mark>)>;

/// Picks a distance-2 independent set greedily, in the order of the nodes, and grows outward from
/// it. With `share_neighbours` it is a distance-1 set.
Roots pick_roots(const StrongGraph& graph, const LevelPlan& plan, const ReviseRoots& revise = {});

}  // namespace acmg
