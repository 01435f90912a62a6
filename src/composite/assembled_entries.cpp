#include "composite/assembled_entries.hpp"

#include <algorithm>

#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {

double asymmetry(const ScalarProblem& problem) {
  const Csr& a = *problem.matrix;
  const Buffer<char>& fixed = problem.constraints.fixed;
  return max_norm(tabulate<double>(a.rows, [&](Index i) {
    if (fixed[i] != 0) return 0.0;
    double largest = 0;
    double difference = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      largest = std::max(largest, std::abs(a.value[k]));
      // Searching only the shorter row of each pair keeps a dense row cheap.
      if (fixed[j] != 0 || a.columns_of(j).size() > a.columns_of(i).size()) continue;
      difference = std::max(difference, std::abs(a.value[k] - CsrView(a).at(j, i)));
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
    const Index row = simplices.node_of[v];
    double sum = 0;
    double magnitude = 0;
    double outside = 0;  // the magnitude of the entries at no neighbour
    for (Index k = 0; free && k < count_of(matrix_.columns_of(row)); ++k) {
      const Index column = matrix_.columns_of(row)[k];
      const double value = matrix_.value[matrix_.start[row] + k];
      bool inside = column == row;
      for (const Index w : simplices.neighbours[v]) inside |= simplices.node_of[w] == column;
      sum += value;
      magnitude += std::abs(value);
      outside += inside ? 0 : std::abs(value);
    }
    row_sum_[v] = sum;
    interior_[v] = static_cast<char>(free && !on_cut && !simplices.is_on_boundary(v));
    whole_[v] = static_cast<char>(free && !on_cut &&
                                  std::ranges::none_of(simplices.neighbours[v], is_cleared));
    outside_[v] = static_cast<char>(!on_cut && outside > 1e-9 * magnitude);
    return static_cast<Index>(is_interior(v) && is_whole(v) && std::abs(sum) > 1e-13 * magnitude);
  });
  reaction_ = reacting_rows > 0;
}

double AssembledEntries::operator()(Index v, Index w) const {
  return CsrView(matrix_).at(simplices_.node_of[v], simplices_.node_of[w]);
}

}  // namespace acmg::composite
