#pragma once

#include <optional>

#include "cycle/cycle.hpp"
#include "hierarchy/drift.hpp"
#include "hierarchy/hierarchy.hpp"
#include "solver/problem.hpp"
#include "system/reduction.hpp"

namespace acmg {

/// All that a setup builds. As an Operator it works on the caller's vectors, which may be the same.
class Preconditioner : public Operator {
 public:
  Preconditioner(Problem problem, const Options& options, const Log& log, PhaseTimer& timer);

  /// Takes new values on the same pattern. Returns false if they differ so much that only a new
  /// setup will do. After that, or an exception, restore() must come before any other use.
  bool update(const std::shared_ptr<const Csr>& matrix, const Log& log, PhaseTimer& timer);
  void restore();

  void apply(ConstVector r, Vector z) override;
  void apply_transposed(ConstVector r, Vector z) override;

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const Reduction& reduction() const { return *reduction_; }
  [[nodiscard]] const Hierarchy& hierarchy() const { return hierarchy_; }
  [[nodiscard]] Index mode_count() const { return mode_count_; }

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
  void make_method();
  void refresh_method();
  [[nodiscard]] bool float_will_do() const;

  Problem problem_;
  Options options_;
  std::optional<Reduction> reduction_;
  Hierarchy hierarchy_;
  Index mode_count_ = 0;
  std::vector<RowSample> samples_;  ///< of each level, as the prolongations were made

  std::unique_ptr<Cycle> cycle_;
  std::unique_ptr<Operator> schwarz_;
  bool in_float_ = false;
  bool half_updated_ = false;

  Buffer<double> inner_in_;
  Buffer<double> inner_out_;
};

}  // namespace acmg
