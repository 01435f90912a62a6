#pragma once

#include <memory>
#include <span>

#include "multigrid/level.hpp"

namespace acmg {

struct CycleShape {
  static constexpr int f_cycle = 0;

  int corrections = 1;  ///< from each next level: 1 is a V-cycle and 2 a W-cycle; or f_cycle
  int pre_sweeps = 1;
  int post_sweeps = 1;
};

/// One multigrid cycle from a zero guess.
class Cycle : public Operator {
 public:
  /// Applies the cycle to batch_width vectors, interleaved. The first call allocates.
  virtual void apply_to_batch(ConstVector in, Vector out) = 0;

  /// Solves on the last level and works upward, with two cycles on each level.
  virtual void full_multigrid(ConstVector in, Vector out) = 0;

  /// Takes the levels' new values, on the same patterns and prolongations.
  virtual void refresh() = 0;

  /// The matrix and vector bytes that one application must move.
  [[nodiscard]] virtual double bytes() const = 0;
};

/// A cycle stored and run in `Real`, float or double. It refers to `levels`.
template <class Real>
std::unique_ptr<Cycle> make_cycle(std::span<const Level> levels, CycleShape shape);

}  // namespace acmg
