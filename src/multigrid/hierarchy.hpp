#pragma once

#include "analysis/reuse.hpp"
#include "coarsening/coarsening.hpp"
#include "core/log.hpp"
#include "core/stopwatch.hpp"
#include "relaxation/local_solve.hpp"
#include "schwarz/patches.hpp"

namespace acmg {

/// What a level keeps of its CoarseningStep. New values leave it as it is, so the hierarchies from
/// before and after an update share it.
struct Descent {
  Transfer prolongation;
  std::optional<Transfer> restriction;  ///< R^T, where that is not P
  Aggregates aggregates;
  std::optional<Csr> coarse_operator;
  std::optional<LevelPlan> plan;
  std::shared_ptr<const Patches> patches;  ///< null where none were looked for
  Index clusters = 0;
  bool keeps_vertices = false;
};

/// Where a level stands in a hierarchy.
struct Stage {
  Buffer<double> magnitude;  ///< see coarse_magnitude; empty on the finest level
  int depth = 0;
  bool is_on_the_mesh = true;  ///< whether its nodes are the mesh's own, its lines or its vertices
};

/// A step down from a level, and the level's patches, which may have changed the step.
struct PatchedStep {
  std::optional<CoarseningStep> step;
  std::shared_ptr<const Patches> patches;
};

/// Asks each of the `coarsenings` in turn, and drops those that have no more steps.
PatchedStep take_step(const LevelToCoarsen& level, bool is_on_the_mesh, const Plan& plan,
                      std::span<Coarsening* const>& coarsenings, PhaseTimer& timer);

/// Whether some diagonals have grown far more than most, as where nodes have come into contact.
bool has_new_ties(const SlicedMatrix& before, const Csr& now);

/// Owns all that a cycle needs of it, and nothing in compressed rows.
struct Level {
  SlicedMatrix matrix;
  Buffer<double> magnitude;          ///< see coarse_magnitude; empty on the finest level
  std::shared_ptr<Descent> descent;  ///< null on the last level
  /// Of the values that it was coarsened for; null where other values would change nothing.
  std::shared_ptr<const ReuseCriterion> reuse;

  std::shared_ptr<Smoother> smoother;
  int pre_sweeps = 0;
  int post_sweeps = 0;
  LevelVectors vectors;
  LevelVectors batch;  ///< made on first use

  [[nodiscard]] const Patches* patches() const {
    return descent ? descent->patches.get() : nullptr;
  }

  [[nodiscard]] Index patch_count() const {
    return patches() != nullptr ? patches()->nodes.size() : 0;
  }

  /// The matrix and vector bytes that one visit must move.
  [[nodiscard]] double bytes(bool in_float) const;

  /// Of the transposed cycle, with no vectors.
  [[nodiscard]] Level adjoint() const;

  void use(std::shared_ptr<Smoother> made, int before, int after) {
    smoother = std::move(made);
    pre_sweeps = before;
    post_sweeps = after;
  }
};

/// How the finest level differs from the matrix A that the others were formed from; see lag.hpp.
struct Lag {
  double scale = 1;  ///< it is about this times A
  double drift = 0;  ///< the sum of each update's SlicedMatrix::distance_from the last
  std::shared_ptr<const Buffer<double>> smooth;  ///< a vector v, made on first use
  double energy = 0;                             ///< v'Av

  [[nodiscard]] bool is_present() const { return smooth != nullptr; }
};

struct Hierarchy {
  std::vector<Level> levels;
  bool symmetric = true;                ///< the finest matrix
  std::optional<DirectSolve> coarsest;  ///< none if the last level is only smoothed
  Lag lag;
  /// Of a composition, which has no coarse levels to show them: the right and the left, by places.
  std::vector<Csr> likely_null_vectors{};

  /// Whether each restriction is its prolongation's transpose.
  [[nodiscard]] bool galerkin() const;

  /// Shares the matrices, transfers and smoothers, and has no vectors.
  [[nodiscard]] Hierarchy shared() const;

  [[nodiscard]] SmootherInputs smoother_inputs(Index level, bool in_float,
                                               const MethodOptions& options) const;

  /// A level's matrix in double, formed again from the finest, one level at a time.
  [[nodiscard]] Csr level_matrix(Index level) const;

  /// Roughly, the largest x'Dx / x'Ax on the finest level: how far rounding in a smooth vector is
  /// magnified in its energy.
  [[nodiscard]] double estimate_stiffness() const;

  /// The same on one patch of the smoother.
  [[nodiscard]] double patch_stiffness() const;
};

/// Asks each of the `coarsenings` in turn for levels below `a`, which has the diagonal first in
/// each row. A level's compressed rows are freed as soon as the next is formed. It has no smoothers
/// yet. `first` is for levels that continue those of several processes.
Hierarchy build_hierarchy(Csr a, Table modes, const Plan& plan,
                          std::span<Coarsening* const> coarsenings, const Log& log,
                          PhaseTimer& timer, Stage first = {});

/// With no coarse level and no factors.
Hierarchy single_level(Csr a, bool symmetric);

/// The hierarchy of new values on the pattern of `old`, with its prolongations. With
/// `may_outgrow`, nothing if a level's ReuseCriterion asks for a new setup. `sliced` is `a` as
/// the finest level will hold it, if that is at hand. `magnitude` is that of its Stage.
std::optional<Hierarchy> with_new_values(const Hierarchy& old, Csr a,
                                         std::optional<SlicedMatrix> sliced, bool symmetric,
                                         bool may_outgrow, const Log& log, PhaseTimer& timer,
                                         Buffer<double> magnitude = {});

}  // namespace acmg
