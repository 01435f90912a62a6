// How far rigid-body modes are from null vectors, a node at a time. Supports spoil the rows beside
// them, so only the other rows can tell.
#pragma once

#include "core/table.hpp"
#include "linalg/team.hpp"

namespace acmg {

/// Each is what is left of a node's row times a mode, over the terms that cancel in it.
struct ModeDefect {
  double translation = 0;  ///< but for a mass term
  double rotation = 0;     ///< about the node itself, beyond what that mass term explains
  double lever = 0;        ///< the rotation's terms over the translation's, which a far tie raises
};

/// One mixture of the translations and one of the rotations, which stand for all.
class ModeProbe {
 public:
  /// The first `translations` of the modes are constant in as many components, and 0 in the others.
  ModeProbe(const Csr& a, const Table& modes, int translations);

  [[nodiscard]] ModeDefect defect(Index node) const;

 private:
  const Csr& a_;
  int translations_;
  Buffer<double> mixtures_;  ///< [unknown][2]
};

enum class ModeVerdict {
  unknown,
  confirmed,  ///< they are null vectors in much of the matrix
  wrong       ///< nearly everywhere, as for turned axes, or the rotations of another shape
};

ModeVerdict judge_modes(const ModeProbe& probe, Index nodes, const Team& team);

}  // namespace acmg
