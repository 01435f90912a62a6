#pragma once

#include "linalg/pattern_hash.hpp"
#include "solver/block_inverses.hpp"
#include "solver/options.hpp"
#include "transform/preparation.hpp"
#include "transform/system_transform.hpp"

namespace acmg {

/// What a setup settles, and its updates share.
struct Settled {
  /// For a new setup, should an update need one. It has no matrix, and no elements unless the
  /// agglomeration cannot do without.
  Problem problem;
  Findings findings;
  Traits traits;
  Lists subdomains;  ///< of reduced nodes
  std::uint64_t pattern = 0;
  Index leaking_rows = 0;
  Buffer<Index> element_rows;  ///< see Preconditioner; none for a borrowed mesh
};

/// All that a setup builds. Of the caller's arrays it refers only to a borrowed mesh.
class Preconditioner {
 public:
  /// `element_rows` stand in for the elements of an earlier setup.
  Preconditioner(const Problem& problem, const MethodOptions& options, const Log& log,
                 PhaseTimer& timer, Buffer<Index> element_rows = {});

  /// The preconditioner for new values, with the same prolongations; null if they differ so much
  /// that only a new setup will do, or the iterations have shown as much. Refuses another pattern.
  [[nodiscard]] std::unique_ptr<Preconditioner> updated(const CsrView& a, Allowance allowed,
                                                        const Log& log, PhaseTimer& timer);

  [[nodiscard]] bool has_pattern_of(const CsrView& a) const {
    return a.rows == user_matrix().rows() && pattern_hash(a) == settled_->pattern;
  }

  /// The same levels with another smoother. `a` is the caller's matrix.
  [[nodiscard]] std::unique_ptr<Preconditioner> with_smoother(int smoother, const CsrView& a,
                                                              const Log& log) const;

  /// Gives solves a cycle in double beside one in float, unless float was asked for. Returns
  /// whether it did.
  bool raise_precision();

  /// Makes the cycle again as for precision=auto, on levels that were set up in double.
  void lower_precision();

  [[nodiscard]] const Settled& settled() const { return *settled_; }
  [[nodiscard]] const MethodOptions& options() const { return settled_->findings.plan.options; }
  [[nodiscard]] const Traits& traits() const { return traits_; }
  [[nodiscard]] const SystemTransform& transform() const { return *transform_; }
  SystemTransform& transform() { return *transform_; }
  [[nodiscard]] const Cycle& cycle() const { return *cycle_; }
  Cycle& cycle() { return *cycle_; }
  [[nodiscard]] const Cycle& solving_cycle() const { return in_double_ ? *in_double_ : *cycle_; }
  Cycle& solving_cycle() { return in_double_ ? *in_double_ : *cycle_; }
  [[nodiscard]] const Hierarchy& hierarchy() const { return cycle_->hierarchy(); }
  [[nodiscard]] UserMatrix user_matrix() const { return transform_->user_matrix(*cycle_); }

  /// The numbering in which the reduced unknowns go node by node, as in a setup.
  [[nodiscard]] Numbering numbering_by_nodes() const;

  /// For each element a free row of its node that is nearest to a root.
  [[nodiscard]] Buffer<Index> element_rows() const;

  [[nodiscard]] KrylovMethod usual_krylov() const;

  /// The bytes that a Krylov iteration moves: the measure of its time.
  [[nodiscard]] double iteration_bytes() const;

  /// Whether the coarsest level has a negative eigenvalue, and so a symmetric matrix too, though
  /// its diagonal is positive.
  [[nodiscard]] bool is_shown_indefinite() const;

  [[nodiscard]] const Composition& composition() const { return settled_->findings.composition; }
  [[nodiscard]] const BlockInverses& blocks() const { return blocks_; }
  /// What a composition has measured and chosen, for the present values.
  [[nodiscard]] const Facts& composed_facts() const { return composed_facts_; }
  [[nodiscard]] bool is_doubtful_composition() const { return is_doubtful_composition_; }

  [[nodiscard]] bool is_direct() const;
  [[nodiscard]] bool is_multigrid() const {
    return options().preconditioner == PreconditionerKind::multigrid && !is_direct();
  }

 private:
  Preconditioner() = default;
  void compose(Hierarchy whole, const Problem& problem, const Findings& findings,
               const ReducedSpace& space, const BlockInverses& earlier, Allowance allowed,
               const Log& log);
  void check_same_pattern(const CsrView& a) const;
  [[nodiscard]] Csr reduced_values(const CsrView& a) const;
  [[nodiscard]] std::optional<double> factor_for_lagging(const CsrView& a, double most_drift) const;

  std::shared_ptr<const Settled> settled_;
  /// For a solve's vectors, since new pages would cost as much as an iteration each time.
  std::shared_ptr<const KeptPages> workspace_;
  Traits traits_;  ///< of the present values
  std::optional<Cycle> cycle_;
  std::optional<Cycle> in_double_;  ///< apart from it, since acmg_apply must stay one map
  std::optional<SystemTransform> transform_;
  BlockInverses blocks_;
  Facts composed_facts_;
  bool is_doubtful_composition_ = false;
};

}  // namespace acmg
