#include "transform/system_transform.hpp"

#include "analysis/entries.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"
#include "transform/accurate_solve.hpp"

namespace acmg {

bool SystemTransform::refresh(const Csr& a, Csr& inner_matrix) {
  if (!reduction_.refresh(a, inner_matrix)) return false;
  scaling_.apply_to(inner_matrix);
  return true;
}

void SystemTransform::learn(const Csr& a, const Hierarchy& hierarchy, Operator& method,
                            bool suits_cg) {
  inner_in_.resize(reduction_.inner_size());
  inner_out_.resize(reduction_.inner_size());
  find_weights(hierarchy.levels.front().matrix);
  null_space_ = find_null_space(hierarchy, method);
  if (!reduction_.constraints().border.empty()) find_border(a, hierarchy, method, suits_cg);
}

void SystemTransform::find_weights(const Csr& inner_matrix) {
  const DirichletRows& constraints = reduction_.constraints();
  weights_.clear();
  if (scaling_.empty() && constraints.mildly_penalised.empty()) return;
  weights_ =
      scaling_.empty() ? filled(reduction_.inner_size(), 1.0) : diagonal_power(inner_matrix, -0.5);
  for (Index m = 0; m < count_of(constraints.mildly_penalised) && scaling_.empty(); ++m) {
    weights_[reduction_.numbering().inner_row()[constraints.mildly_penalised[m]]] =
        constraints.mild_weight[m];
  }
}

void SystemTransform::find_border(const Csr& a, const Hierarchy& hierarchy, Operator& method,
                                  bool suits_cg) {
  const Buffer<Index>& rows = reduction_.constraints().border;
  const Buffer<double> zero = filled(a.rows, 0.0);
  Border::Vectors directions;
  Border::Vectors tests;
  kept_residual_.resize(a.rows);
  for (const Index row : rows) {
    tests.push_back(zero);
    tests.back()[row] = 1;
    residual(a, zero, tests.back(), kept_residual_);
    reduce(kept_residual_, inner_in_);
    Buffer<double> response =
        solve_accurately(hierarchy.levels.front().matrix, method, suits_cg, inner_in_);
    null_space_.right.remove_from(response);
    to_outer(response, kept_residual_, directions.emplace_back(a.rows));
    directions.back()[row] = 1;
  }
  // A border can hold only a few free modes, and these are stored dense.
  const Csr& right = null_space_.right.vectors();
  const Csr& left = null_space_.left.vectors();
  for (Index v = 0; v < std::min({right.rows, left.rows, 4 * largest_border}); ++v) {
    Buffer<double> mode = dense_row(right, v);
    to_outer(mode, zero, directions.emplace_back(a.rows));
    mode = dense_row(left, v);
    to_outer_transposed(mode, zero, tests.emplace_back(a.rows));
  }
  const bool symmetric = hierarchy.symmetric && !reduction_.keeps_columns() &&
                         scaling_.row == scaling_.column && mirrors_columns(a, rows);
  border_.emplace(a, std::move(directions), std::move(tests), symmetric);
}

void SystemTransform::reduce(ConstVector r, Vector load) {
  to_inner(r, load, true);
  null_space_.left.remove_from(load);
}

void SystemTransform::expand(Vector inner, ConstVector r, Vector z) {
  null_space_.right.remove_from(inner);
  to_outer(inner, r, z);
  if (border_) border_->complete(r, z);
}

void SystemTransform::apply(Operator& method, ConstVector r, Vector z) {
  // With penalties alone, lifting would cost the preconditioner its symmetry.
  to_inner(r, inner_in_, reduction_.keeps_columns());
  null_space_.left.remove_from(inner_in_);
  method.apply(inner_in_, inner_out_);
  null_space_.right.remove_from(inner_out_);
  if (border_) assign_scaled(1, r, kept_residual_);
  to_outer(inner_out_, r, z);
  if (!border_) return;
  border_->symmetric() ? border_->complete_symmetrically(kept_residual_, z)
                       : border_->complete(kept_residual_, z);
}

void SystemTransform::apply_transposed(Operator& method, bool method_is_symmetric, ConstVector r,
                                       Vector z) {
  if (border_) {
    assign_scaled(1, r, kept_residual_);
    r = kept_residual_;
    if (!border_->symmetric()) border_->begin_transposed(kept_residual_);
  }
  reduction_.gather(r, inner_in_);
  scale_entries(scaling_.column, inner_in_);
  null_space_.right.remove_from(inner_in_);
  method_is_symmetric ? method.apply(inner_in_, inner_out_)
                      : method.apply_transposed(inner_in_, inner_out_);
  null_space_.left.remove_from(inner_out_);
  to_outer_transposed(inner_out_, r, z);
  if (!border_) return;
  border_->symmetric() ? border_->complete_symmetrically(r, z) : border_->end_transposed(z);
}

double SystemTransform::equilibrated_norm(ConstVector load) const {
  return norm(tabulate<double>(count_of(load), [&](Index i) { return weights_[i] * load[i]; }));
}

double SystemTransform::norm_in_callers_units(ConstVector load) const {
  return norm(tabulate<double>(count_of(load), [&](Index i) { return load[i] / scaling_.row[i]; }));
}

void SystemTransform::to_inner(ConstVector r, Vector load, bool lifted) const {
  reduction_.gather(r, load);
  if (lifted) reduction_.lift(r, load);
  scale_entries(scaling_.row, load);
}

void SystemTransform::to_outer(Vector inner, ConstVector r, Vector z) const {
  scale_entries(scaling_.column, inner);
  reduction_.scatter(inner, r, z);
}

void SystemTransform::to_outer_transposed(Vector inner, ConstVector r, Vector z) const {
  scale_entries(scaling_.row, inner);
  reduction_.scatter(inner, r, z);
  if (reduction_.keeps_columns()) reduction_.lift_transposed(inner, z);
}

}  // namespace acmg
