#pragma once

#include <functional>

#include "coarsening/seeded/strength.hpp"

namespace acmg {

struct NearestSeed {
  Index seed;  ///< `none` for a node with no uncut edge
  float distance;
};

/// The coarse nodes of `seeded` agglomeration.
struct Seeds {
  Buffer<Index> nodes;          ///< the node that each seed stands on, rising
  Buffer<NearestSeed> nearest;  ///< for each node
};

/// How many edges lie between two seeds, at least.
enum class SeedSpacing { two_edges, three_edges };

enum class Claim : std::uint8_t { free, claimed, seed };

/// May change which nodes are seeds, as ranks must that share a border.
using ReviseClaims = std::function<void(const StrongGraph&, std::span<Claim>)>;

/// Picks seeds along the front, that is, in the order of the nodes, and grows outward from them.
Seeds grow_seeds(const StrongGraph& graph, SeedSpacing spacing, const ReviseClaims& revise = {});

}  // namespace acmg
