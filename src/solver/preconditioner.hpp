#pragma once

#include <optional>

#include "multigrid/cycle.hpp"
#include "multigrid/drift.hpp"
#include "multigrid/hierarchy.hpp"
#include "transform/preparation.hpp"
#include "transform/system_transform.hpp"

namespace acmg {

/// All that a setup builds. As an Operator it works on the caller's vectors, which may be the same.
class Preconditioner : public Operator {
 public:
  Preconditioner(Problem problem, const Options& options, const Log& log, PhaseTimer& timer);

  /// Takes new values on the same pattern. Returns false if they differ so much that only a new
  /// setup will do. The old values hold until commit(): without that, restore() must come before
  /// any use but a summary.
  bool update(const std::shared_ptr<const Csr>& matrix, const Log& log, PhaseTimer& timer);
  void commit(std::shared_ptr<const Csr> matrix) noexcept;
  void restore();

  void apply(ConstVector r, Vector z) override;
  void apply_transposed(ConstVector r, Vector z) override;

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const Reduction& reduction() const { return transform_->reduction(); }
  [[nodiscard]] const SystemTransform& transform() const { return *transform_; }
  SystemTransform& transform() { return *transform_; }
  [[nodiscard]] const Hierarchy& hierarchy() const { return hierarchy_; }
  [[nodiscard]] const Symmetry& symmetry() const { return symmetry_; }
  [[nodiscard]] const Findings& findings() const { return findings_; }

  /// The inner system and its preconditioner.
  [[nodiscard]] const Csr& inner_matrix() const { return hierarchy_.levels.front().matrix; }
  [[nodiscard]] Operator& inner() const;

  /// The inner preconditioner, if it is a multigrid cycle.
  [[nodiscard]] Cycle* cycle() const { return cycle_.get(); }

  /// Whether the inner preconditioner is symmetric where the matrix is.
  [[nodiscard]] bool suits_cg() const;

  [[nodiscard]] bool runs_in_float() const { return cycle_ && in_float_; }

  /// Rebuilds a float cycle in double, unless float was asked for. Returns whether it did.
  bool raise_precision();

 private:
  [[nodiscard]] bool is_of_another_kind(const Symmetry& symmetry) const;
  void make_method();
  void refresh_method();
  [[nodiscard]] CycleShape cycle_shape() const;
  [[nodiscard]] bool float_will_do() const;

  Problem problem_;
  Options options_;
  std::optional<SystemTransform> transform_;
  Symmetry symmetry_;
  Findings findings_;
  Hierarchy hierarchy_;
  std::vector<RowSample> samples_;  ///< of each level, as the prolongations were made

  std::unique_ptr<Cycle> cycle_;
  std::unique_ptr<Operator> schwarz_;
  bool in_float_ = false;
  bool half_updated_ = false;
};

}  // namespace acmg
