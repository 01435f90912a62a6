#include "transform/system_transform.hpp"

#include "core/instructions.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/prefetch.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"
#include "transform/accurate_solve.hpp"

namespace acmg {
namespace {

/// A power of two near the largest entry that has a place.
double size_on_free_rows(ConstVector r, Indices place) {
  const auto largest_in = [&](Range rows) {
    // Exponents alone, since integers vectorise on any target.
    Index largest = 0;
    for (std::size_t i = rows.begin, end = rows.end; i < end; ++i) {
      const auto exponent = static_cast<Index>(std::bit_cast<std::uint64_t>(r[i]) << 1 >> 53);
      largest = std::max(largest, exponent & ~(place[i] >> 31));
    }
    return largest;
  };
  return power_of_two(std::clamp(
      vectorized_reduce(count_of(r), largest_in, std::ranges::max, 8192) - 1023, -1022, 1022));
}

}  // namespace

SystemTransform::SystemTransform(const CsrView& a, Reduction reduction,
                                 std::shared_ptr<const ReducedSpace> space, Cycle& cycle,
                                 bool detect_null_space)
    : reduction_(std::move(reduction)),
      space_(std::move(space)),
      remainder_(a, reduction_, !scaling().empty()) {
  find_weights(cycle);
  if (detect_null_space) null_space_ = find_null_space(cycle);
  rhs_.resize(space_->numbering.user_row.size());
  solution_.resize(rhs_.size());
  if (reduction_.dependence.rows > 0) kept_residual_.resize(a.rows);
  if (!reduction_.dirichlet.border.empty()) find_border(cycle);
}

void SystemTransform::find_weights(const Cycle& cycle) {
  const SlicedMatrix& finest = cycle.matrix();
  const DirichletRows& dirichlet = reduction_.dirichlet;
  if (!scaling().empty()) {
    // The diagonal says nothing of a saddle point, whose units are balanced already.
    weights_ = cycle.is_composed() ? filled(finest.order().vector_length(), 1.0)
                                   : inverse_roots(finest.diagonal());
  } else if (!dirichlet.mildly_penalised.empty()) {
    weights_ = filled(finest.order().vector_length(), 1.0);
    for (Index m = 0; m < count_of(dirichlet.mildly_penalised); ++m)
      weights_[space_->numbering.reduced_row[dirichlet.mildly_penalised[m]]] =
          dirichlet.mild_weight[m];
  }
}

void SystemTransform::find_border(Cycle& cycle) {
  const UserMatrix a = user_matrix(cycle);
  const Buffer<double> zero = filled(a.rows(), 0.0);
  Border& border = border_.emplace();
  bool symmetric = cycle.hierarchy().symmetric && !reduction_.keeps_columns &&
                   reduction_.dependence.rows == 0 && scaling().row == scaling().column;
  Buffer<double>& column = kept_residual_ = zero;
  for (const Index row : reduction_.dirichlet.border) {
    Buffer<double> unit = zero;
    unit[row] = 1;
    residual(cycle, zero, unit, column);
    // A column that fixes the mean may lie in the null space, and leave only rounding, also there.
    reduce(column, rhs_);
    const double in_range = norm(rhs_);
    null_space_.left->remove_from(rhs_);
    if (norm(rhs_) < 0.5 * in_range) fill(rhs_, 0);
    Buffer<double> response = solve_accurately(
        cycle, cycle.hierarchy().symmetric && cycle.suits_cg(), rhs_, range_projection());
    null_space_.right->remove_from(response);
    Buffer<double> direction(a.rows());
    to_user(response, column, direction);
    direction[row] = 1;
    border.add(std::move(direction), unit);
    // `column` is minus the row's column, so that adding the row leaves their difference.
    const double size = norm(column);
    a.for_each_entry(row, [&](Index j, double value) { column[j] += value; });
    symmetric &= norm(column) <= threshold::asymmetry * size;
  }
  // A border can hold only a few free modes, and these are stored dense.
  const Csr& right = null_space_.right->vectors();
  const Csr& left = null_space_.left->vectors();
  for (Index v = 0; v < std::min({right.rows, left.rows, 4 * threshold::largest_border}); ++v) {
    Buffer<double> direction(a.rows());
    Buffer<double> mode = dense_row(right, v);
    to_user(mode, zero, direction);
    mode = dense_row(left, v);
    scale_entries(scaling().row, mode);
    to_user_transposed(mode, zero, column);
    border.add(std::move(direction), column);
  }
  border.factor(a, symmetric);
}

Csr SystemTransform::callers_null_vectors(bool left) const {
  if (border_) return {};
  Csr vectors = (left ? null_space_.left : null_space_.right)->vectors();
  const ConstVector unit = left ? scaling().row : scaling().column;
  for (Offset k = 0; k < vectors.entries() && !unit.empty(); ++k)
    vectors.value[k] *= unit[vectors.column[k]];
  return submatrix(vectors, all_indices(vectors.rows), space_->numbering.user_row,
                   count_of(space_->numbering.reduced_row));
}

void SystemTransform::reduce(ConstVector r, Vector rhs) {
  to_reduced(r, rhs, true);
  null_space_.left->remove_from(rhs);
}

void SystemTransform::project_onto_range(Vector b) {
  const double before = norm(b);
  for (const Index row : reduction_.dirichlet.empty) b[row] = 0;
  // A border holds the modes that the rest leaves free.
  if (null_space_.left->dimension() == 0 || border_) return;
  gather(b, rhs_);
  lift(b, rhs_.data(), 1);
  assign_scaled(1, rhs_, solution_);
  if (scaling().empty()) {
    null_space_.left->remove_from(rhs_);
  } else {
    Csr vectors = null_space_.left->vectors();
    for (Offset k = 0; k < vectors.entries(); ++k)
      vectors.value[k] *= scaling().row[vectors.column[k]];
    Subspace(std::move(vectors)).remove_from(rhs_);
  }
  const Indices place = space_->numbering.reduced_row;
  parallel_for(count_of(b), [&](Index i) {
    if (place[i] != none) b[i] = (b[i] - solution_[place[i]]) + rhs_[place[i]];
  });
  if (is_lost_in_rounding(norm(b), before)) fill(b, 0);
}

void SystemTransform::expand(Vector solution, ConstVector r, Vector z) {
  null_space_.right->remove_from(solution);
  to_user(solution, r, z);
  if (border_) border_->complete(r, z);
}

void SystemTransform::apply(Cycle& cycle, ConstVector r, Vector z) {
  const std::size_t rows = space_->numbering.reduced_row.size();
  const bool is_plain = !border_ && nullity() + null_space_.left->dimension() == 0 && !rhs_.empty();
  for (std::size_t at = 0, size = 0; at < r.size(); at += size) {
    const bool together =
        is_plain && cycle.takes_batches() && r.size() - at >= smallest_batch * rows;
    size = together ? std::min(r.size() - at, batch_width * rows) : rows;
    if (!together) {
      apply_to_one(cycle, r.subspan(at, size), z.subspan(at, size));
    } else if (cycle.suits_float_iteration() && !reduction_.keeps_columns && scaling().empty()) {
      apply_to_batch(cycle, r.subspan(at, size), z.subspan(at, size), float_batch_);
    } else {
      apply_to_batch(cycle, r.subspan(at, size), z.subspan(at, size), batch_);
    }
  }
}

/// Goes by the caller's rows, so that a row costs one scattered line rather than one for each
/// vector.
template <class Real>
void SystemTransform::apply_to_batch(Cycle& cycle, ConstVector r, Vector z, Buffer<Real>& batch) {
  constexpr bool in_float = std::is_same_v<Real, float>;
  const Indices place = space_->numbering.reduced_row;
  const std::size_t rows = place.size();
  const std::size_t count = r.size() / rows;
  batch.resize(rhs_.size() * batch_width);
  parallel_for(count_of(rhs_), [&, row = Indices(space_->numbering.user_row)](Index p) {
    if (row[p] == none) std::fill_n(&batch[p * batch_width], batch_width, Real{0});
  });
  const auto for_each_free_row = [&](const auto& body) {
    vectorized_ranges(rows, [&, own = batch.data()](Range range) {
      for (std::size_t i = range.begin, end = range.end; i < end; ++i) {
        prefetch(own + std::ptrdiff_t{batch_width} * place[std::min(i + 24, rows - 1)]);
        if (place[i] != none) body(i, own + std::size_t{batch_width} * place[i]);
      }
    });
  };
  // The last vector stands in for any that are missing.
  std::array<const double*, batch_width> in;
  std::array<double, batch_width> size;
  for (std::size_t v = 0; v < batch_width; ++v) {
    in[v] = &r[std::min(v, count - 1) * rows];
    size[v] = !in_float ? 1 : v < count ? size_on_free_rows({in[v], rows}, place) : size[v - 1];
  }
  for_each_free_row(
      [in, down = Lanes<double>::of([&](int v) { return 1 / size[v]; })](std::size_t i, Real* own) {
        (Lanes<double>::of([&](int v) { return in[v][i]; }) * down).store(own);
      });
  if constexpr (in_float) {
    cycle.apply(batch, batch);
    for (double& own : size) own *= cycle.unit();
  } else {
    for (std::size_t v = 0; v < count && reduction_.keeps_columns; ++v)
      lift(r.subspan(v * rows, rows), &batch[v], batch_width);
    scale_entries(scaling().row, batch);
    cycle.apply(ConstVector(batch), Vector(batch));
    scale_entries(scaling().column, batch);
  }
  for_each_free_row([=](std::size_t i, const Real* own) {
    for (std::size_t v = 0; v < count; ++v) z[v * rows + i] = size[v] * own[v];
  });
  for (std::size_t v = 0; v < count; ++v) {
    solve_dirichlet_rows(r.subspan(v * rows, rows), z.subspan(v * rows, rows));
    solve_dependent_rows(z.subspan(v * rows, rows));
  }
}

void SystemTransform::apply_to_one(Cycle& cycle, ConstVector r, Vector z) {
  // With penalties alone, lifting would cost the preconditioner its symmetry.
  to_reduced(r, rhs_, reduction_.keeps_columns);
  null_space_.left->remove_from(rhs_);
  cycle.apply(rhs_, solution_);
  null_space_.right->remove_from(solution_);
  if (border_) assign_scaled(1, r, kept_residual_);
  to_user(solution_, r, z);
  if (!border_) return;
  border_->symmetric() ? border_->complete_symmetrically(kept_residual_, z)
                       : border_->complete(kept_residual_, z);
}

void SystemTransform::apply_transposed(Cycle& cycle, ConstVector r, Vector z) {
  if (const Csr& dependence = reduction_.dependence; border_ || dependence.rows > 0) {
    assign_scaled(1, r, kept_residual_);
    r = kept_residual_;
    if (border_ && !border_->symmetric()) border_->begin_transposed(kept_residual_);
    for (Index d = 0; d < dependence.rows; ++d) {
      for (Offset k = dependence.start[d]; k < dependence.start[d + 1]; ++k)
        kept_residual_[dependence.column[k]] -=
            dependence.value[k] * r[reduction_.dirichlet.dependent[d]];
    }
  }
  gather(r, rhs_);
  apply_in_reduced_order(cycle, rhs_, true);
  to_user_transposed(rhs_, r, z);
  if (!border_) return;
  border_->symmetric() ? border_->complete_symmetrically(r, z) : border_->end_transposed(z);
}

void SystemTransform::apply_in_reduced_order(Cycle& cycle, Vector r, bool transposed) const {
  scale_entries(transposed ? scaling().column : scaling().row, r);
  (transposed ? null_space_.right : null_space_.left)->remove_from(r);
  const bool is_own_adjoint = cycle.hierarchy().symmetric && cycle.suits_cg();
  transposed && !is_own_adjoint ? cycle.apply_transposed(r, r) : cycle.apply(r, r);
  (transposed ? null_space_.left : null_space_.right)->remove_from(r);
  scale_entries(transposed ? scaling().row : scaling().column, r);
}

double SystemTransform::equilibrated_norm(ConstVector rhs) const {
  return norm(tabulate<double>(count_of(rhs), [&](Index i) { return weights_[i] * rhs[i]; }));
}

double SystemTransform::equilibrated_norm_of_rows(ConstVector r) const {
  Buffer<double> rhs(rhs_.size());
  to_reduced(r, rhs, false);
  return is_weighted() ? equilibrated_norm(rhs) : norm(rhs);
}

double SystemTransform::norm_in_callers_units(ConstVector rhs) const {
  return norm(tabulate<double>(count_of(rhs), [&](Index i) { return rhs[i] / scaling().row[i]; }));
}

void SystemTransform::gather(ConstVector r, Vector rhs) const {
  const Indices row = space_->numbering.user_row;
  parallel_for(count_of(row), [=](Index p) { rhs[p] = row[p] == none ? 0.0 : r[row[p]]; });
}

void SystemTransform::to_reduced(ConstVector r, Vector rhs, bool lifted) const {
  gather(r, rhs);
  if (lifted) lift(r, rhs.data(), 1);
  scale_entries(scaling().row, rhs);
}

void SystemTransform::lift(ConstVector r, double* rhs, int width) const {
  const Csr& lifting = reduction_.lifting;
  parallel_for(lifting.rows, [&](Index l) {
    double& entry = rhs[space_->numbering.reduced_row[reduction_.lifted_rows[l]] * width];
    for (Offset k = lifting.start[l]; k < lifting.start[l + 1]; ++k)
      entry -= lifting.value[k] * r[lifting.column[k]];
  });
}

/// z is the solution on the free rows, and r over the diagonal on the others.
void SystemTransform::scatter(ConstVector solution, ConstVector r, Vector z) const {
  const Indices place = space_->numbering.reduced_row;
  parallel_for(count_of(z), [=](Index i) {
    if (place[i] != none) z[i] = solution[place[i]];
  });
  solve_dirichlet_rows(r, z);
}

void SystemTransform::solve_dirichlet_rows(ConstVector r, Vector z) const {
  const DirichletRows& dirichlet = reduction_.dirichlet;
  parallel_for(count_of(dirichlet.rows), [&](Index c) {
    z[dirichlet.rows[c]] = dirichlet.inverse[c] * r[dirichlet.rows[c]];
  });
}

void SystemTransform::solve_dependent_rows(Vector z) const {
  const Csr& dependence = reduction_.dependence;
  parallel_for(dependence.rows, [&](Index d) {
    double& own = z[reduction_.dirichlet.dependent[d]];
    for (Offset k = dependence.start[d]; k < dependence.start[d + 1]; ++k)
      own -= dependence.value[k] * z[dependence.column[k]];
  });
}

void SystemTransform::to_user(Vector solution, ConstVector r, Vector z) const {
  scale_entries(scaling().column, solution);
  scatter(solution, r, z);
  solve_dependent_rows(z);
}

/// `solution` is in the caller's units.
void SystemTransform::to_user_transposed(ConstVector solution, ConstVector r, Vector z) const {
  scatter(solution, r, z);
  const Csr& lifting = reduction_.lifting;
  for (Index l = 0; l < lifting.rows && reduction_.keeps_columns; ++l) {
    const double entry = solution[space_->numbering.reduced_row[reduction_.lifted_rows[l]]];
    for (Offset k = lifting.start[l]; k < lifting.start[l + 1]; ++k)
      z[lifting.column[k]] -= lifting.value[k] * entry;
  }
}

}  // namespace acmg
