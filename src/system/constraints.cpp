#include "system/constraints.hpp"

#include <cmath>

#include "core/parallel.hpp"

namespace acmg {
namespace {

/// A diagonal this many times the rest of its row is a penalty.
constexpr double penalty_ratio = 1e6;

double diagonal_of(const Csr& a, Index row) {
  const Indices columns = a.columns_of(row);
  const auto found = std::find(columns.begin(), columns.end(), row);
  return found == columns.end() ? 0.0 : a.value[a.start[row] + (found - columns.begin())];
}

bool is_fixed_row(const Csr& a, Index row) {
  // Nearly all rows are told by their values alone.
  double sum = 0;
  double largest = 0;
  for (Index k = a.start[row], end = a.start[row + 1]; k < end; ++k) {
    sum += std::abs(a.value[k]);
    largest = std::max(largest, std::abs(a.value[k]));
  }
  return penalty_ratio * (sum - largest) <= largest && std::abs(diagonal_of(a, row)) == largest;
}

}  // namespace

Constraints find_constraints(const Csr& a) {
  Constraints found;
  found.is_fixed =
      tabulate<char>(a.rows, [&](Index i) { return static_cast<char>(is_fixed_row(a, i)); });
  found.rows = indices_where(a.rows, [&](Index i) { return found.is_fixed[i] != 0; });
  const Index count = count_of(found.rows);
  found.inverse = tabulate<double>(count, [&](Index c) {
    const double diagonal = diagonal_of(a, found.rows[c]);
    return diagonal == 0 ? 0.0 : 1 / diagonal;
  });
  found.empty = static_cast<Index>(std::count(found.inverse.begin(), found.inverse.end(), 0.0));
  found.penalised =
      parallel_sum(count, [&](Index c) { return is_diagonal_row(a, found.rows[c]) ? 0 : 1; });
  return found;
}

bool is_diagonal_row(const Csr& a, Index row) {
  for (Index k = a.start[row]; k < a.start[row + 1]; ++k) {
    if (a.column[k] != row && a.value[k] != 0) return false;
  }
  return true;
}

}  // namespace acmg
