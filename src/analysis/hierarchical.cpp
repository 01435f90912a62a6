#include "analysis/hierarchical.hpp"

#include "analysis/sample.hpp"

namespace acmg {
namespace {

/// A vertex function covers more elements than any other that it meets.
bool is_among_longest(const CsrView& a, Index row) {
  Index longest = 0;
  for (const Index j : a.columns_of(row)) longest = std::max(longest, a.length(j));
  return a.length(row) > threshold::vertex_length * longest;
}

/// sum_j a_ij v_j / a_ii, where v is 1 on the rows that count.
double row_sum(const CsrView& a, Index row, const auto& counts) {
  double sum = 0;
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k)
    sum += counts(a.column[k]) ? a.value[k] : 0;
  return sum / a.at(row, row);
}

bool may_be_hierarchical(const CsrView& a, std::span<const char> is_dirichlet) {
  const auto share = [&](const auto& test) {
    return sampled_share(a.rows, threshold::small_sample, test, is_dirichlet);
  };
  const auto sums_to_zero = [&](Index i) {
    return std::abs(row_sum(a, i, [](Index) { return true; })) < threshold::vertex_cancellation;
  };
  return share(sums_to_zero) < threshold::nodal_share &&
         share([&](Index i) { return is_among_longest(a, i); }) < threshold::most_vertices;
}

}  // namespace

Buffer<Index> hierarchical_vertices(const CsrView& a, std::span<const char> is_dirichlet,
                                    bool is_known) {
  if (!is_known && !may_be_hierarchical(a, is_dirichlet)) return {};
  Buffer<char> is_vertex = tabulate<char>(a.rows, [&](Index i) {
    return static_cast<char>(is_dirichlet[i] == 0 && is_among_longest(a, i));
  });
  const auto vertex_sum = [&](Index i) {
    return row_sum(a, i, [&](Index j) { return is_vertex[j] != 0; });
  };
  // Gauss-Seidel on A v = 0, rounded to 0 or 1, finds the vertices that have few elements.
  Buffer<Index> rows = indices_where(a.rows, [&](Index i) { return is_dirichlet[i] == 0; });
  std::ranges::stable_sort(rows, std::greater<>(), [&](Index i) { return a.length(i); });
  for (int sweep = 0; sweep < 2; ++sweep) {
    for (const Index i : rows)
      is_vertex[i] = static_cast<char>(is_vertex[i] - vertex_sum(i) > threshold::vertex_value);
  }

  Buffer<Index> vertices = indices_where(a.rows, [&](Index i) { return is_vertex[i] != 0; });
  const auto cancels = [&](Index v) {
    return std::abs(vertex_sum(vertices[v])) < threshold::vertex_cancellation;
  };
  if (!is_known && (count_of(vertices) > threshold::most_vertices * count_of(rows) ||
                    sampled_share(count_of(vertices), threshold::large_sample, cancels) < 0.5))
    vertices.clear();
  return vertices;
}

}  // namespace acmg
