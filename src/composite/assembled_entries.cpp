#include "composite/assembled_entries.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

struct RowTotals {
  double sum = 0;
  double magnitude = 0;
  double outside = 0;  ///< the magnitude of the entries at no neighbour
};

RowTotals total_row(const Csr& a, const Simplices& simplices, Index v) {
  const Index row = simplices.node_of[v];
  RowTotals totals;
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    totals.sum += a.value[k];
    totals.magnitude += std::abs(a.value[k]);
    bool inside = a.column[k] == row;
    for (const Index w : simplices.neighbours[v]) inside |= simplices.node_of[w] == a.column[k];
    totals.outside += inside ? 0 : std::abs(a.value[k]);
  }
  return totals;
}

}  // namespace

double entry_of(const Csr& a, Index row, Index column) {
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    if (a.column[k] == column) return a.value[k];
  }
  return 0;
}

double asymmetry(const ScalarProblem& problem) {
  const Csr& a = *problem.matrix;
  const Buffer<char>& fixed = problem.constraints.fixed;
  const auto row_length = [&](Index i) { return a.start[i + 1] - a.start[i]; };
  return max_norm(tabulate<double>(a.rows, [&](Index i) {
    if (fixed[i] != 0) return 0.0;
    double largest = 0;
    double difference = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      largest = std::max(largest, std::abs(a.value[k]));
      // Searching only the shorter row of each pair keeps a dense row cheap.
      if (fixed[j] != 0 || row_length(j) > row_length(i)) continue;
      difference = std::max(difference, std::abs(a.value[k] - entry_of(a, j, i)));
    }
    return difference / largest;
  }));
}

AssembledEntries::AssembledEntries(const ScalarProblem& problem, const Simplices& simplices)
    : matrix_(*problem.matrix),
      simplices_(simplices),
      row_sum_(simplices.vertices()),
      fixed_(simplices.vertices()),
      interior_(simplices.vertices()),
      whole_(simplices.vertices()),
      outside_(simplices.vertices()),
      symmetric_(asymmetry(problem) <= rounding_asymmetry) {
  const Constraints& constraints = problem.constraints;
  const auto is_cleared = [&](Index v) { return constraints.cleared[simplices.node_of[v]] != 0; };
  const Index reacting_rows = parallel_sum(simplices.vertices(), [&](Index v) {
    fixed_[v] = constraints.fixed[simplices.node_of[v]];
    const bool free = !is_fixed(v);
    const bool on_cut = simplices.is_on_cut(v);
    const RowTotals totals = free ? total_row(matrix_, simplices, v) : RowTotals{};
    row_sum_[v] = totals.sum;
    interior_[v] = static_cast<char>(free && !on_cut && !simplices.is_on_boundary(v));
    whole_[v] = static_cast<char>(free && !on_cut &&
                                  std::ranges::none_of(simplices.neighbours[v], is_cleared));
    outside_[v] = static_cast<char>(!on_cut && totals.outside > 1e-9 * totals.magnitude);
    return static_cast<Index>(is_interior(v) && is_whole(v) &&
                              std::abs(totals.sum) > 1e-13 * totals.magnitude);
  });
  reaction_ = reacting_rows > 0;
}

double AssembledEntries::operator()(Index v, Index w) const {
  return entry_of(matrix_, simplices_.node_of[v], simplices_.node_of[w]);
}

}  // namespace acmg::composite
