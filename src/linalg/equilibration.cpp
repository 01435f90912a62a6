#include <algorithm>
#include <cmath>

#include "linalg/factors.hpp"

namespace acmg {
namespace {

/// One step of Ruiz's iteration. Returns whether it changed anything.
bool balance(const Csr& a, ConstVector diagonal_size, bool symmetric, Scaling& scale) {
  Buffer<double> in_row(a.rows);
  for (Index i = 0; i < a.rows; ++i) in_row[i] = scale.row[i] * diagonal_size[i] * scale.column[i];
  Buffer<double> in_column = in_row;
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset e = a.start[i]; e < a.start[i + 1]; ++e) {
      const Index j = a.column[e];
      const double size = scale.row[i] * std::abs(a.value[e]) * scale.column[j];
      in_row[i] = std::max(in_row[i], size);
      in_column[j] = std::max(in_column[j], size);
    }
  }
  bool changed = false;
  const auto rescale = [&](double& factor, double largest) {
    if (largest == 0 || (largest > 0.5 && largest < 2)) return;
    factor /= std::sqrt(largest);
    changed = true;
  };
  for (Index i = 0; i < a.rows; ++i) {
    rescale(scale.row[i], in_row[i]);
    rescale(scale.column[i], symmetric ? in_row[i] : in_column[i]);
  }
  return changed;
}

/// The largest |a_ij| scale_j in row i.
double largest_in_row(const Csr& a, Index i, ConstVector scale) {
  double largest = 0;
  for (Offset e = a.start[i]; e < a.start[i + 1]; ++e) {
    largest = std::max(largest, std::abs(a.value[e]) * scale[a.column[e]]);
  }
  return largest;
}

/// Osborne's iteration. Rows in other units than their columns leave huge entries beside a unit
/// diagonal; a similarity removes them, where Ruiz's iteration would shrink the diagonal instead.
void even_out_rows_and_columns(const Csr& a, Scaling& scale) {
  constexpr int most_sweeps = 200;
  constexpr double huge = 2;
  const Csr columns = transpose(a);
  bool changed = true;
  for (int sweep = 0; changed && sweep < most_sweeps; ++sweep) {
    changed = false;
    for (Index i = 0; i < a.rows; ++i) {
      const double in_row = scale.row[i] * largest_in_row(a, i, scale.column);
      const double in_column = scale.column[i] * largest_in_row(columns, i, scale.row);
      const auto [smaller, larger] = std::minmax(in_row, in_column);
      if (larger < huge || smaller == 0 || larger < 1.01 * smaller) continue;
      const double factor = std::sqrt(in_row) / std::sqrt(in_column);
      scale.row[i] /= factor;
      scale.column[i] *= factor;
      changed = true;
    }
  }
}

}  // namespace

Scaling equilibrate(const Csr& a, bool symmetric, ConstVector magnitude) {
  constexpr double least_share_of_magnitude = 1e-8;
  constexpr int most_steps = 30;
  Buffer<double> size = diagonal(a);
  for (Index i = 0; i < a.rows; ++i) {
    const double least = magnitude.empty() ? 0 : least_share_of_magnitude * magnitude[i];
    size[i] = std::max(std::abs(size[i]), least);
  }
  Scaling scale{inverse_roots(size), inverse_roots(size)};
  if (!symmetric) even_out_rows_and_columns(a, scale);
  for (int step = 0; step < most_steps; ++step) {
    if (!balance(a, size, symmetric, scale)) break;
  }
  return scale;
}

}  // namespace acmg
