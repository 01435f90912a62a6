#pragma once

#include "core/facts.hpp"
#include "multigrid/hierarchy.hpp"

namespace acmg {

/// The power of two by which a right-hand side with this largest entry, in the scaled equations, is
/// divided, to start near 2^rhs_exponent.
double rhs_scale(double largest);

/// Whether a cycle runs in float, from its hierarchy's estimate_stiffness and patch_stiffness.
bool suits_float(double stiffness, double on_patches, bool is_scalar, const MethodOptions& options);

/// Gives a level that is not solved directly its smoother and its sweeps. `sweep_factor` is that of
/// the finest level's plan.
void attach_smoother(Level& level, const SmootherInputs& inputs, int sweep_factor);

/// One cycle from a zero guess, on vectors in the finest level's SweepOrder. It owns its levels.
class Cycle final : public FloatOperator {
 public:
  static constexpr int f_cycle = 0;  ///< as the option `cycle`

  /// Gives the levels their smoothers and vectors. `subdomains` are for attach_schwarz_method.
  Cycle(Hierarchy hierarchy, const MethodOptions& options, const Lists& subdomains = {},
        const Log& log = {});

  /// Of one level, which a sweep of `whole` solves roughly.
  Cycle(Hierarchy hierarchy, std::shared_ptr<Smoother> whole, bool is_symmetric,
        bool may_iterate_in_float);

  /// Shares the coarse levels of this one, which is a multigrid cycle.
  [[nodiscard]] Cycle with_finest(SlicedMatrix finest, Lag lag, const MethodOptions& options) const;

  /// Shares the levels of this one, which is a multigrid cycle.
  [[nodiscard]] Cycle with_smoothers(const MethodOptions& options, const Log& log) const;

  void apply(ConstVector in, Vector out) override;
  void apply(const Buffer<float>& in, Buffer<float>& out) override;
  [[nodiscard]] double unit() const override { return matrix().unit(); }
  void apply_transposed(ConstVector in, Vector out) override { adjoint().apply(in, out); }

  /// Solves on the last level and works upward, with two cycles on each level.
  void full_multigrid(ConstVector in, Vector out);

  /// The transposed cycle, with levels of its own, made on first use.
  Cycle& adjoint();
  void release_adjoint() { adjoint_.reset(); }
  void release_batch();
  [[nodiscard]] bool takes_batches() const {
    return !is_composed_ && matrix().order().vector_length() <= INT32_MAX / (4 * batch_width);
  }

  [[nodiscard]] const Hierarchy& hierarchy() const { return hierarchy_; }
  [[nodiscard]] const SlicedMatrix& matrix() const { return hierarchy_.levels.front().matrix; }
  SlicedMatrix& matrix() { return hierarchy_.levels.front().matrix; }
  [[nodiscard]] bool in_float() const { return in_float_; }
  [[nodiscard]] bool is_composed() const { return is_composed_; }

  /// Whether a Krylov method may keep its vectors in float too.
  [[nodiscard]] bool suits_float_iteration() const { return suits_float_iteration_; }

  /// Of the quickest application to one vector since the last call.
  double take_seconds() { return std::exchange(seconds_, not_measured); }

  /// Whether it is symmetric where the matrix is.
  [[nodiscard]] bool suits_cg() const;

  /// The matrix and vector bytes that one application must move.
  [[nodiscard]] double bytes() const;

 private:
  Cycle() = default;
  [[nodiscard]] Cycle shared() const;
  void attach_smoothers(const MethodOptions& options, Index levels, const Log& log = {});
  void make_vectors(int width);
  LevelVectors& vectors(Index l);
  void begin(int width);
  void run(ConstVector in, Vector out, FunctionRef<void()> steps);
  void visit(Index l, int corrections, bool from_zero);
  void restrict_to_next(Index l, SlicedVector& fine);
  void add_correction(Index l);

  Hierarchy hierarchy_;
  Index depth_ = 0;        ///< the levels that it visits
  int corrections_ = 1;    ///< from each next level, or f_cycle
  bool additive_ = false;  ///< whether each level corrects for b rather than for the residual
  bool in_float_ = false;
  bool suits_float_iteration_ = false;
  bool is_adjoint_ = false;
  bool is_composed_ = false;
  bool is_symmetric_composition_ = false;
  int width_ = 1;  ///< of the application in hand
  double seconds_ = not_measured;
  std::unique_ptr<Cycle> adjoint_;
};

}  // namespace acmg
