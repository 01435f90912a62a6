#include "analysis/dirichlet.hpp"

#include <cmath>

#include "analysis/entries.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

/// A diagonal this many times the rest of its row is a penalty.
constexpr double penalty_ratio = 1e6;
constexpr double mild_penalty_ratio = 100;

enum RowKind : char { free_row, fixed_row, mildly_penalised_row };

/// The sum of a_ij a_ji / (a_ii a_jj). A penalty makes it small, and no choice of units does.
double unitless_coupling(const Csr& a, Index row, double diagonal) {
  double sum = 0;
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    const Index j = a.column[k];
    const double back = j == row || j >= a.rows || a.value[k] == 0 ? 0.0 : value_at(a, j, row);
    if (back != 0) sum += std::abs(a.value[k] / diagonal * (back / value_at(a, j, j)));
  }
  return sum;
}

RowKind kind_of_dominated_row(const Csr& a, Index row, double largest, double rest) {
  if (std::abs(value_at(a, row, row)) != largest) return free_row;
  const double coupling = unitless_coupling(a, row, largest);
  if (penalty_ratio * std::max(rest, coupling * largest) <= largest) return fixed_row;
  return mild_penalty_ratio * coupling <= 1 ? mildly_penalised_row : free_row;
}

/// The largest magnitude in a row, and the sum of the others.
std::pair<double, double> largest_and_rest(const Csr& a, Index row) {
  double sum = 0;
  double largest = 0;
  for (Offset k = a.start[row], end = a.start[row + 1]; k < end; ++k) {
    sum += std::abs(a.value[k]);
    largest = std::max(largest, std::abs(a.value[k]));
  }
  return {largest, sum - largest};
}

void set_mild_penalties_apart(const Csr& a, DirichletRows& found) {
  const auto is_mild = [&](Index i) { return found.is_dirichlet[i] == mildly_penalised_row; };
  std::ranges::copy_if(found.rows, std::back_inserter(found.mildly_penalised), is_mild);
  std::erase_if(found.rows, is_mild);
  for (const Index i : found.mildly_penalised) {
    found.is_dirichlet[i] = free_row;
    const auto [largest, rest] = largest_and_rest(a, i);
    found.mild_weight.push_back(std::max(rest / largest, 1 / penalty_ratio));
  }
  // What most rows have is a shift, which distorts nothing.
  if (2 * std::int64_t{count_of(found.mildly_penalised)} > a.rows - count_of(found.rows)) {
    found.mildly_penalised.clear();
    found.mild_weight.clear();
  }
}

}  // namespace

Buffer<Index> find_dense_rows(const Csr& a) {
  if (a.rows == 0) return {};
  const auto least = static_cast<Index>(
      std::min<double>(std::max(16.0 * a.entries() / a.rows, 4 * std::sqrt(a.rows)), a.rows));
  Buffer<Index> rows =
      indices_where(a.rows, [&](Index i) { return a.start[i + 1] - a.start[i] > least; });
  if (count_of(rows) > largest_border) rows.clear();
  return rows;
}

DirichletRows find_dirichlet_rows(const Csr& a, Indices border) {
  DirichletRows found;
  found.is_dirichlet = tabulate<char>(a.rows, [&](Index i) {
    // Nearly all rows are told by their values alone.
    const auto [largest, rest] = largest_and_rest(a, i);
    return mild_penalty_ratio * rest > largest ? free_row
                                               : kind_of_dominated_row(a, i, largest, rest);
  });
  for (const Index i : border) {
    if (found.is_dirichlet[i] != fixed_row) found.border.push_back(i);
    found.is_dirichlet[i] = fixed_row;
  }
  found.rows = indices_where(a.rows, [&](Index i) { return found.is_dirichlet[i] != free_row; });
  set_mild_penalties_apart(a, found);

  const Index count = count_of(found.rows);
  const auto on_border = [&](Index i) { return std::ranges::binary_search(found.border, i); };
  found.inverse = tabulate<double>(count, [&](Index c) {
    const double diagonal = value_at(a, found.rows[c], found.rows[c]);
    return diagonal == 0 || on_border(found.rows[c]) ? 0.0 : 1 / diagonal;
  });
  for (Index c = 0; c < count; ++c) {
    if (found.inverse[c] == 0 && !on_border(found.rows[c])) found.empty.push_back(found.rows[c]);
  }
  found.penalised = parallel_sum(count, [&](Index c) {
    return found.inverse[c] == 0 || is_diagonal_row(a, found.rows[c]) ? 0 : 1;
  });
  return found;
}

bool is_diagonal_row(const Csr& a, Index row) {
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    if (a.column[k] != row && a.value[k] != 0) return false;
  }
  return true;
}

}  // namespace acmg
