#pragma once

#include <optional>

#include "transform/border.hpp"
#include "transform/null_space.hpp"
#include "transform/reduction.hpp"
#include "transform/scaling.hpp"

namespace acmg {

/// Takes residuals from the caller's system to the inner one, and corrections back: past the
/// constraints, the numbering, the units, the null space and the border.
class SystemTransform {
 public:
  SystemTransform(Reduction reduction, Scaling scaling)
      : reduction_(std::move(reduction)), scaling_(std::move(scaling)) {}

  /// As Reduction::refresh. learn() must follow.
  bool refresh(const Csr& a, Csr& inner_matrix);

  /// Finds what takes solves to find, once the inner system has a preconditioner.
  void learn(const Csr& a, const Hierarchy& hierarchy, Operator& method, bool suits_cg);

  [[nodiscard]] const Reduction& reduction() const { return reduction_; }
  [[nodiscard]] const Scaling& scaling() const { return scaling_; }
  [[nodiscard]] Index nullity() const { return null_space_.right.dimension(); }

  /// The inner load that r comes to, without the part that no solution can meet.
  void reduce(ConstVector r, Vector load);

  /// The correction z for r, from the inner solution for its load, which is overwritten.
  void expand(Vector inner, ConstVector r, Vector z);

  /// z = M r or M^T r, for the M that `method` makes of the inner system. Neither allocates, and r
  /// and z may be the same.
  void apply(Operator& method, ConstVector r, Vector z);
  void apply_transposed(Operator& method, bool method_is_symmetric, ConstVector r, Vector z);

  /// Whether units or mild penalties make the inner norm differ from the equilibrated one.
  [[nodiscard]] bool is_weighted() const { return !weights_.empty(); }
  [[nodiscard]] double equilibrated_norm(ConstVector load) const;
  [[nodiscard]] double norm_in_callers_units(ConstVector load) const;

 private:
  void to_inner(ConstVector r, Vector load, bool lifted) const;
  void to_outer(Vector inner, ConstVector r, Vector z) const;
  void to_outer_transposed(Vector inner, ConstVector r, Vector z) const;
  void find_weights(const Csr& inner_matrix);
  void find_border(const Csr& a, const Hierarchy& hierarchy, Operator& method, bool suits_cg);

  Reduction reduction_;
  Scaling scaling_;
  Buffer<double> weights_;  ///< of the equilibrated norm; empty for ones
  NullSpace null_space_;
  std::optional<Border> border_;

  Buffer<double> inner_in_;
  Buffer<double> inner_out_;
  Buffer<double> kept_residual_;  ///< only with a border
};

}  // namespace acmg
