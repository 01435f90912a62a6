// Where relaxing one node at a time fails, and which small sets of nodes to solve for instead.
#pragma once

#include <memory>

#include "analysis/method_options.hpp"
#include "core/lists.hpp"
#include "linalg/envelope.hpp"
#include "linalg/team.hpp"

namespace acmg {

/// New values leave them as they are.
struct Patches {
  Lists nodes{};    ///< of each patch, in the order of elimination
  Lists colours{};  ///< patches that are not coupled to each other, the largest first
  bool cover_the_level = false;
  double softness = 1;   ///< of a typical macroelement; see threshold::soft_pivot
  double stiffness = 1;  ///< roughly, the largest x'Dx / x'Ax on a patch
};

/// What a level's patches are made from.
struct PatchSources {
  const Csr& a;           ///< with the diagonal first in each row
  ConstVector magnitude;  ///< see coarse_magnitude
  bool symmetric;
  int modes;             ///< of the near-nullspace, which the next level serves
  Indices aggregate_of;  ///< each node's, or `none`
  Index aggregates;
  ConstVector stiffness;  ///< the energy of moving each node alone; may be empty
  const Lists& clusters;  ///< lines and sections, which are patches in any case
  const Team& team = alone();
  const Team& coarse_team = alone();  ///< of the aggregates
};

/// The clusters, and each macroelement that is measured to be soft, or with Choice::yes all. Null
/// only with Choice::no. In a team they are those of the own aggregates, and may hold ghosts.
std::shared_ptr<const Patches> find_patches(const PatchSources& level, Choice choice);

/// The nodes of up to eight of the listed patches, from position `first` on.
LaneNodes batch_of(const Lists& nodes, Indices patches, Index first);

inline Index batches_of(Indices patches) {
  return (count_of(patches) + slice_lanes - 1) / slice_lanes;
}

}  // namespace acmg
