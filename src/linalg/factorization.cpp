#include "linalg/factorization.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// The unknowns whose row and column hold nothing but zeros.
Buffer<Index> absent_unknowns(const Csr& a) {
  std::vector<bool> present(a.rows, false);
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset e = a.start[i]; e < a.start[i + 1]; ++e) {
      if (a.value[e] != 0) present[i] = present[a.column[e]] = true;
    }
  }
  return indices_where(a.rows, [&](Index i) { return !present[i]; });
}

Buffer<double> scaled_magnitudes(const Csr& scaled, const Scaling& scale, ConstVector magnitude) {
  // Those count each term once. Overlapping weights add up, and on a regular mesh so does rounding.
  constexpr double accumulation = 30;
  Buffer<double> result(scaled.rows);
  for (Index i = 0; i < scaled.rows; ++i) {
    double sum = 0;
    for (Offset e = scaled.start[i]; e < scaled.start[i + 1]; ++e) sum += std::abs(scaled.value[e]);
    const double given = magnitude.empty() ? 0 : scale.row[i] * magnitude[i] * scale.column[i];
    result[i] = std::max(sum, accumulation * given);
  }
  return result;
}

Buffer<double> negated_dense_row(const Csr& a, Index i) {
  Buffer<double> row(a.columns, 0.0);
  for (Offset e = a.start[i]; e < a.start[i + 1]; ++e) row[a.column[e]] = -a.value[e];
  return row;
}

/// The places where a basis is most independent, by elimination with pivoting, and the largest of
/// the pivots. Sizes are taken relative to `scale`.
std::pair<std::vector<Index>, double> strongest_places(std::vector<Buffer<double>> basis,
                                                       ConstVector scale) {
  std::vector<Index> places;
  double largest = 0;
  for (auto v = basis.begin(); v != basis.end(); ++v) {
    const auto size = [&](Index i) { return std::abs((*v)[i]) / scale[i]; };
    Index place = 0;
    for (Index i = 1; i < count_of(scale); ++i) place = size(i) > size(place) ? i : place;
    places.push_back(place);
    largest = std::max(largest, size(place));
    for (auto later = v + 1; later != basis.end(); ++later) {
      if ((*later)[place] != 0) add_scaled(-(*later)[place] / (*v)[place], *v, *later);
    }
  }
  return {places, largest};
}

}  // namespace

Factorization::Factorization(const Csr& a, bool symmetric, ConstVector magnitude)
    : symmetric_(symmetric), work_(a.rows) {
  if (a.rows == 0) return;
  if (!std::ranges::all_of(a.value, [](double x) { return std::isfinite(x); })) {
    fail(Fault::matrix, "a coarse matrix overflowed; scale the system to more moderate values");
  }
  const Scaling unpinned = equilibrate(a, symmetric, magnitude);
  scale_ = unpinned;
  for (const Index i : absent_unknowns(a)) pin({i, i});
  const std::size_t absent = pins_.size();
  const auto factor = [&] {
    is_semidefinite_ = symmetric && factor_and_pin(a, magnitude, true);
    if (!is_semidefinite_) factor_and_pin(a, magnitude, false);
    find_null_vectors(a, std::span(pins_).subspan(absent), unpinned);
  };
  factor();
  if (move_weak_pins(absent, unpinned)) factor();
}

/// A pin where the null vectors are small holds weakly, and makes the inverse needlessly large.
bool Factorization::move_weak_pins(std::size_t absent, const Scaling& unpinned) {
  constexpr double weak = 100;  // times larger elsewhere than at the pin
  if (null_vectors_.empty() || absent + null_vectors_.size() != pins_.size()) return false;
  const auto [columns, right_size] = strongest_places(null_vectors_, unpinned.column);
  const auto [rows, left_size] = strongest_places(left_null_vectors(), unpinned.row);
  if (std::max(left_size, right_size) < weak) return false;
  for (const Pin& place : std::span(pins_).subspan(absent)) {
    scale_.row[place.row] = unpinned.row[place.row];
    scale_.column[place.column] = unpinned.column[place.column];
  }
  pins_.resize(absent);
  for (std::size_t k = 0; k < rows.size(); ++k) pin({rows[k], columns[k]});
  return true;
}

void Factorization::pin(Pin place) {
  scale_.row[place.row] = 0;
  scale_.column[place.column] = 0;
  pins_.push_back(place);
}

Csr Factorization::scaled_and_pinned(const Csr& a) const {
  Buffer<Index> pinned_column(a.rows, none);
  for (const Pin& place : pins_) pinned_column[place.row] = place.column;
  return collect_rows(a.rows, a.rows, [&](Index i, const auto& visit) {
    const auto scaled = [&](Index j, double value) {
      return scale_.row[i] * value * scale_.column[j];
    };
    visit(i, pinned_column[i] == i ? 1 : scaled(i, CsrView(a).at(i, i)));
    for (Offset e = a.start[i]; e < a.start[i + 1]; ++e) {
      // Stored zeros stay, since orderings do better on whole blocks.
      const Index j = a.column[e];
      if (j != i && scale_.row[i] != 0 && scale_.column[j] != 0) visit(j, scaled(j, a.value[e]));
    }
    if (pinned_column[i] != none && pinned_column[i] != i) visit(pinned_column[i], 1);
  });
}

/// Factors again until no pivot vanishes. Returns false if the matrix needs pivoting after all.
bool Factorization::factor_and_pin(const Csr& a, ConstVector magnitude, bool on_diagonal) {
  while (true) {
    const Csr scaled = scaled_and_pinned(a);
    // On a coarse level, a zero may be what rounding left.
    const auto shows_indefinite = [&](Index i) {
      const double own = scaled.value[scaled.start[i]];
      return own < -0.01 || (own == 0 && magnitude.empty());
    };
    if (on_diagonal && std::ranges::any_of(all_indices(a.rows), shows_indefinite)) return false;
    factors_ = {};
    std::optional<Factors> made =
        on_diagonal ? factor_on_diagonal(scaled) : factor_with_pivoting(scaled);
    if (!made) return false;
    factors_ = std::move(*made);
    const PivotVerdict verdict =
        judge_pivots(factors_, scaled_magnitudes(scaled, scale_, magnitude));
    if (on_diagonal && !verdict.semidefinite) return false;
    const std::size_t known = pins_.size();
    for (const Index k : verdict.vanishing) {
      const Index column = factors_.column_order[k];
      if (scale_.column[column] != 0) pin({symmetric_ ? column : factors_.row_order[k], column});
    }
    if (pins_.size() == known) return true;
  }
}

/// Each is one unit at its own pin and 0 at the others, and solves the equations that remain.
void Factorization::find_null_vectors(const Csr& a, std::span<const Pin> pins,
                                      const Scaling& unpinned) {
  constexpr std::size_t most_numbers = std::size_t{1} << 25;
  null_vectors_.clear();
  left_null_vectors_.clear();
  if (pins.empty()) return;
  const Csr columns = transpose(a);
  for (const Pin& place : pins.first(std::min(pins.size(), most_numbers / a.rows))) {
    Buffer<double>& right = null_vectors_.emplace_back(negated_dense_row(columns, place.column));
    solve(right, right, false);
    right[place.column] = 1;
    assign_scaled(unpinned.column[place.column], right, right);
    if (symmetric_) continue;
    Buffer<double>& left = left_null_vectors_.emplace_back(negated_dense_row(a, place.row));
    solve(left, left, true);
    left[place.row] = 1;
    assign_scaled(unpinned.row[place.row], left, left);
  }
}

void Factorization::solve(ConstVector in, Vector out, bool transposed) {
  const Indices in_order = transposed ? factors_.column_order : factors_.row_order;
  const Indices out_order = transposed ? factors_.row_order : factors_.column_order;
  const ConstVector in_scale = transposed ? scale_.column : scale_.row;
  const ConstVector out_scale = transposed ? scale_.row : scale_.column;
  const std::size_t n = in_order.size();
  const std::size_t width = in.size() > n ? batch_width : 1;
  work_.resize(n * width);
  const auto for_each_entry = [&](const auto& body) {
    for (std::size_t v = 0; v < width; ++v) {
      for (std::size_t k = 0; k < n; ++k) body(work_[k * width + v], k, v);
    }
  };
  for_each_entry([&](double& entry, std::size_t k, std::size_t v) {
    entry = in_scale[in_order[k]] * in[in_order[k] * width + v];
  });
  substitute_forward(transposed ? factors_.right() : factors_.left(), work_);
  for_each_entry([&](double& entry, std::size_t k, std::size_t) { entry /= factors_.pivot[k]; });
  substitute_backward(transposed ? factors_.left() : factors_.right(), work_);
  for_each_entry([&](double entry, std::size_t k, std::size_t v) {
    out[out_order[k] * width + v] = out_scale[out_order[k]] * entry;
  });
}

}  // namespace acmg
