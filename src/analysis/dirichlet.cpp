#include "analysis/dirichlet.hpp"

#include <cmath>

#include "analysis/thresholds.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

using threshold::mild_penalty_ratio;
using threshold::penalty_ratio;

enum RowKind : char { free_row, dirichlet_row, mildly_penalised_row };

/// a_jj, or for a constraint that has none, what its first couplings would leave there.
double effective_diagonal(const CsrView& a, Index j) {
  constexpr Index enough = 200;
  if (const double own = a.at(j, j); own != 0) return own;
  double sum = 0;
  for (Offset k = a.start[j]; k < a.start[j] + std::min(a.length(j), enough); ++k) {
    const Index i = a.column[k];
    if (const double own = a.at(i, i); own != 0) sum += std::abs(a.value[k] / own * a.at(i, j));
  }
  return sum;
}

/// The sum of a_ij a_ji / (a_ii a_jj). A penalty makes it small, and no choice of units does.
double unitless_coupling(const CsrView& a, Index row, double diagonal) {
  double sum = 0;
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    const Index j = a.column[k];
    const double back = j == row || j >= a.rows || a.value[k] == 0 ? 0.0 : a.at(j, row);
    if (back != 0) sum += std::abs(a.value[k] / diagonal * (back / effective_diagonal(a, j)));
  }
  return sum;
}

/// The largest magnitude in a row, and the sum of the others.
std::pair<double, double> largest_and_rest(const CsrView& a, Index row) {
  double sum = 0;
  double largest = 0;
  for (Offset k = a.start[row], end = a.start[row + 1]; k < end; ++k) {
    sum += std::abs(a.value[k]);
    largest = std::max(largest, std::abs(a.value[k]));
  }
  return {largest, sum - largest};
}

RowKind kind_of_dominated_row(const CsrView& a, Index row) {
  const auto [largest, rest] = largest_and_rest(a, row);
  const double coupling = unitless_coupling(a, row, largest);
  if (penalty_ratio * std::max(rest, coupling * largest) <= largest) return dirichlet_row;
  return mild_penalty_ratio * coupling <= 1 ? mildly_penalised_row : free_row;
}

void set_mild_penalties_apart(const CsrView& a, DirichletRows& found) {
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

Buffer<Index> find_dense_rows(const CsrView& a) {
  if (a.rows == 0) return {};
  const auto least = static_cast<Index>(
      std::min<double>(std::max(threshold::dense_row_over_mean * a.entries() / a.rows,
                                threshold::dense_row_over_root * std::sqrt(a.rows)),
                       a.rows));
  Buffer<Index> rows = indices_where(a.rows, [&](Index i) { return a.length(i) > least; });
  if (count_of(rows) > threshold::largest_border) rows.clear();
  return rows;
}

bool draws_on_others(const CsrView& a, Index row) {
  return a.at(row, row) != 0 && !is_diagonal_row(a, row);
}

Buffer<char> mark_unused_columns(const CsrView& a) {
  Buffer<char> is_unused = filled<char>(a.columns, 1);
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (a.column[k] != i && a.value[k] != 0) is_unused[a.column[k]] = 0;
    }
  }
  return is_unused;
}

Buffer<Index> find_dependent_rows(const CsrView& a) {
  // Nearly always a row's first neighbour refers back to it, which spares the serial pass.
  Buffer<Index> rows = indices_where(a.rows, [&](Index i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      if (j != i && j < a.rows && a.value[k] != 0 && a.at(j, i) != 0) return false;
    }
    return draws_on_others(a, i);
  });
  if (rows.empty()) return rows;
  const Buffer<char> is_unused = mark_unused_columns(a);
  std::erase_if(rows, [&](Index i) { return is_unused[i] == 0; });
  return rows;
}

bool is_diagonally_decided(const CsrView& a, Index row, double ratio) {
  const auto [largest, rest] = largest_and_rest(a, row);
  return ratio * rest <= largest && std::abs(a.at(row, row)) == largest;
}

DirichletRows find_dirichlet_rows(const CsrView& a, DirichletTest test, const RowsApart& apart) {
  DirichletRows found;
  found.is_dirichlet = tabulate<char>(a.rows, [&](Index i) {
    // Nearly all rows are told by their values alone.
    if (!is_diagonally_decided(a, i, mild_penalty_ratio)) return free_row;
    if (test == DirichletTest::automatic) return kind_of_dominated_row(a, i);
    const bool counts = test == DirichletTest::identity || a.at(i, i) == 0;
    return counts && is_diagonal_row(a, i) ? dirichlet_row : free_row;
  });
  for (const Index i : apart.dependent) {
    if (std::ranges::binary_search(apart.border, i)) continue;
    if (found.is_dirichlet[i] != dirichlet_row) found.dependent.push_back(i);
    found.is_dirichlet[i] = dirichlet_row;
  }
  for (const Index i : apart.border) {
    if (found.is_dirichlet[i] != dirichlet_row) found.border.push_back(i);
    found.is_dirichlet[i] = dirichlet_row;
  }
  found.rows = indices_where(a.rows, [&](Index i) { return found.is_dirichlet[i] != free_row; });
  set_mild_penalties_apart(a, found);

  const Index count = count_of(found.rows);
  const auto on_border = [&](Index i) { return std::ranges::binary_search(found.border, i); };
  found.inverse = tabulate<double>(count, [&](Index c) {
    const double diagonal = a.at(found.rows[c], found.rows[c]);
    return diagonal == 0 || on_border(found.rows[c]) ? 0.0 : 1 / diagonal;
  });
  for (Index c = 0; c < count; ++c) {
    if (found.inverse[c] == 0 && !on_border(found.rows[c])) found.empty.push_back(found.rows[c]);
  }
  found.penalised =
      parallel_sum(count,
                   [&](Index c) {
                     return found.inverse[c] == 0 || is_diagonal_row(a, found.rows[c]) ? 0 : 1;
                   }) -
      count_of(found.dependent);
  return found;
}

bool is_diagonal_row(const CsrView& a, Index row) {
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    if (a.column[k] != row && a.value[k] != 0) return false;
  }
  return true;
}

}  // namespace acmg
