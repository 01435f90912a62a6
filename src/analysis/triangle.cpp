#include "analysis/triangle.hpp"

#include <cmath>

#include "analysis/entries.hpp"

namespace acmg {
namespace {

bool is_one_sided(const Csr& a, std::span<const char> is_dirichlet) {
  bool below = false;
  bool above = false;
  for (Index i = 0; i < a.rows && !(below && above); ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1] && is_dirichlet[i] == 0; ++k) {
      if (a.value[k] == 0 || is_dirichlet[a.column[k]] != 0) continue;
      below |= a.column[k] < i;
      above |= a.column[k] > i;
    }
  }
  return below != above;
}

}  // namespace

TriangleVerdict judge_triangle(const Csr& a, std::span<const char> is_dirichlet) {
  if (!is_one_sided(a, is_dirichlet)) return TriangleVerdict::not_a_triangle;
  Buffer<double> row_sum(a.rows, 0.0);
  Buffer<double> mirror_sum(a.rows, 0.0);
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      row_sum[i] += a.value[k];
      if (a.column[k] != i) mirror_sum[a.column[k]] += a.value[k];
    }
  }
  double free_rows = 0;
  double balanced = 0;
  double balanced_if_mirrored = 0;
  for (Index i = 0; i < a.rows; ++i) {
    if (is_dirichlet[i] != 0) continue;
    const double nothing = 1e-5 * std::abs(value_at(a, i, i));
    ++free_rows;
    balanced += std::abs(row_sum[i]) <= nothing ? 1 : 0;
    balanced_if_mirrored += std::abs(row_sum[i] + mirror_sum[i]) <= nothing ? 1 : 0;
  }
  if (4 * balanced_if_mirrored >= free_rows && balanced_if_mirrored > balanced) {
    return TriangleVerdict::half_a_stiffness;
  }
  return 2 * balanced >= free_rows ? TriangleVerdict::upwind : TriangleVerdict::unexplained;
}

}  // namespace acmg
