#pragma once

#include "petsc/levels/levels.hpp"

namespace acmg::petsc {

/// A V- or W-cycle from a zero guess, on a rank's own unknowns, node by node. Every call is
/// collective.
class SharedCycle final : public Operator {
 public:
  explicit SharedCycle(SharedLevels levels) : levels_(std::move(levels)) {
    attach_smoothers(levels_.plan.options);
  }

  /// Makes them anew. A cycle that has run in float cannot go back to double.
  void attach_smoothers(const MethodOptions& options);

  void apply(ConstVector in, Vector out) override { apply_from(0, in, out, false); }
  void apply_transposed(ConstVector in, Vector out) override { apply_from(0, in, out, true); }

  /// The cycle of one level and those below it. The gathered ones come after the last shared.
  void apply_from(Index level, ConstVector in, Vector out, bool transposed);

  /// One sweep on a shared level, from a zero guess.
  void sweep(Index level, Direction direction, ConstVector in, Vector out, bool transposed);

  [[nodiscard]] const SharedLevels& levels() const { return levels_; }
  [[nodiscard]] bool in_float() const { return in_float_; }

  /// The matrix and vector bytes that one application moves on this rank.
  [[nodiscard]] double bytes() const;

 private:
  [[nodiscard]] bool choose_float() const;
  void visit(Index l, bool from_zero, bool transposed);
  void correct(Index l, bool transposed);
  void solve_gathered(bool transposed);

  SharedLevels levels_;
  bool in_float_ = false;
  bool is_own_adjoint_ = false;
  std::optional<Cycle> gathered_;
  Buffer<double> gathered_b_;
  Buffer<double> gathered_x_;
  Exponents unscaled_;  ///< zeros, for the columns of any P
};

/// Whether the options ask for smoothers that PETSc's own multigrid must run: its polynomial ones,
/// or any that -pc_acmg_mg_... sets under the prefix of `outer`.
bool needs_pcmg(PC outer, const MethodOptions& options);

/// PETSc's cycle on the levels of one in double, which must outlive it.
std::unique_ptr<Operator> make_pcmg(PC outer, SharedCycle& cycle);

}  // namespace acmg::petsc
