#pragma once

#include "coarsening/seeded/seeds.hpp"
#include "core/lists.hpp"
#include "core/stopwatch.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// A step from one level's nodes to the next's, before it is spread over their unknowns.
struct NodeStep {
  Csr weights;                    ///< [nodes][coarse nodes]
  Csr restriction_weights;        ///< the same shape; empty where they are `weights`
  Buffer<Index> seeds;            ///< as in Level
  Buffer<Index> nearest_seed;     ///< as in Level
  Buffer<Index> macroelement_of;  ///< for each of the level's elements, if it has any
  bool directional = false;       ///< see is_directional
};

struct SeededSettings {
  bool finest = true;
  bool relax = true;
  const Lists* elements = nullptr;  ///< of the finest level, if there is a mesh
  Indices level_node;               ///< for each node of that mesh, the level's, or `none`
  ReviseClaims revise{};
  SeedSpacing spacing = SeedSpacing::three_edges;

  /// Couplings below this share of their row's largest are cut. For scalars it must stay well above
  /// 0.25, the share of the couplings across a stretched quadrilateral's diagonals.
  double strength_threshold = 0.35;

  bool scalar = true;  ///< false where each weight will become a block, and must be spent sparingly
  bool advective = false;  ///< for a nonsymmetric scalar matrix
};

enum class Equation { diffusion, advection, system, bending };

/// The settings that suit a level of such an equation.
SeededSettings settings_for(Equation equation, bool finest);

/// `seeded` agglomeration and its graph-distance weights. `a` is scalar, with the diagonal first.
NodeStep seeded_step(const Csr& a, const SeededSettings& settings, PhaseTimer& timer);

}  // namespace acmg
