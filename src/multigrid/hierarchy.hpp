#pragma once

#include <vector>

#include "coarsening/given/given_level.hpp"
#include "core/log.hpp"
#include "core/options.hpp"
#include "core/stopwatch.hpp"
#include "linalg/factorization.hpp"
#include "mesh/mesh.hpp"
#include "multigrid/level.hpp"

namespace acmg {

struct Hierarchy {
  std::vector<Level> levels;
  bool symmetric = true;  ///< the finest matrix
  bool galerkin = true;   ///< whether each restriction is its prolongation's transpose

  bool upwinded = false;  ///< whether the seeded levels have diffusion added to R A P

  /// For the first levels, which have elements: the macroelement of each. Those of a `corner` or
  /// `refined` level are the elements of the next.
  std::vector<Buffer<Index>> macroelements;
  Index given_levels = 0;  ///< how many steps came from a chain of coarsenings

  bool bending = false;  ///< see bending.hpp

  /// Also the last level's direct_solver.
  std::shared_ptr<Factorization> coarsest;
};

/// What the finest level is made from, in the inner numbering.
struct FinestLevel {
  Csr matrix;  ///< with the diagonal first in each row
  bool symmetric = true;
  Table modes;  ///< [unknowns][modes]; empty for a scalar problem's constant
  const Mesh* mesh = nullptr;
  Indices inner_node;                 ///< for each of the caller's nodes
  std::span<const GivenLevel> chain;  ///< the first steps, on the caller's nodes
};

Hierarchy build_hierarchy(FinestLevel finest, const Options& options, const Log& log,
                          PhaseTimer& timer);

/// Brings every level up to date with new values in the finest matrix, keeping the prolongations.
void refresh_hierarchy(Hierarchy& hierarchy, const Log& log, PhaseTimer& timer);

/// Roughly, the largest x . D x / x . A x on the finest level: how far rounding in a smooth vector
/// is magnified in its energy.
double estimate_stiffness(const Hierarchy& hierarchy);

}  // namespace acmg
