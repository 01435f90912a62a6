// The patches that lie on a border between ranks. A soft vector across the border is relaxed only
// by a patch that holds both sides, and two such patches that touch must not be solved at once. So
// ranks whose seams meet take turns, and each level's smoother is block Gauss-Seidel, as on one.
#pragma once

#include "multigrid/hierarchy.hpp"
#include "petsc/exchange/link.hpp"
#include "petsc/exchange/shard.hpp"

namespace acmg::petsc {

struct SplitPatches {
  std::shared_ptr<const Patches> inner;  ///< of own nodes that no ghost is coupled to
  std::shared_ptr<const Patches> seam;
};

SplitPatches split_patches(const LevelPart& level, const Patches& patches);

class Seam {
 public:
  Seam(const LevelPart& level, const Patches& patches);

  /// To the level's vectors, once they have their order.
  void connect(const RankTeam& team, const SweepOrder& order);

  void attach_smoother(const SmootherInputs& of_level);

  /// Whether no rank has such patches.
  [[nodiscard]] bool empty() const { return turns_.empty(); }

  /// `exponents` are those of the level's matrix, or of its transpose.
  void sweep(LevelVectors& v, const Exponents& exponents, Direction direction, bool transposed);

 private:
  Buffer<Index> nodes_;                     ///< of the patches, and their neighbours
  std::shared_ptr<const Patches> patches_;  ///< by positions in those
  Level own_;
  std::optional<Level> adjoint_;
  std::vector<Link> turns_;
  Index own_turn_ = none;
};

}  // namespace acmg::petsc
