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

double vertex_sum(const CsrView& a, Index row, const Buffer<char>& is_vertex) {
  return row_sum(a, row, [&](Index j) { return is_vertex[j] != 0; });
}

/// Gauss-Seidel on A v = 0, rounded to 0 or 1, finds the vertices that have few elements.
void relax_vertices(const CsrView& a, Buffer<Index> rows, Buffer<char>& is_vertex) {
  std::ranges::stable_sort(rows, std::greater<>(), [&](Index i) { return a.length(i); });
  for (int sweep = 0; sweep < 2; ++sweep) {
    for (const Index i : rows) {
      const double value = is_vertex[i] - vertex_sum(a, i, is_vertex);
      is_vertex[i] = static_cast<char>(value > threshold::vertex_value);
    }
  }
}

Buffer<Index> free_neighbours(const CsrView& a, Indices rows, std::span<const char> is_dirichlet) {
  Buffer<char> is_met = filled<char>(a.rows, 0);
  for (const Index i : rows) {
    for (const Index j : a.columns_of(i)) is_met[j] = 1;
  }
  return indices_where(a.rows, [&](Index i) { return is_met[i] != 0 && is_dirichlet[i] == 0; });
}

/// The search is serial, and a long boundary makes a nodal basis look hierarchical. There it ends
/// with no vertex or with nothing else, which the patches around a few long rows already show.
bool collapses_on_patches(const CsrView& a, std::span<const char> is_dirichlet) {
  Buffer<char> is_vertex = filled<char>(a.rows, 0);
  const auto mark_longest = [&](Indices rows) {
    const auto mark = [&](Index k) {
      is_vertex[rows[k]] = static_cast<char>(is_among_longest(a, rows[k]));
    };
    parallel_for(count_of(rows), mark, 256);
  };
  const auto is_marked = [&](Index i) { return is_vertex[i] != 0; };
  Buffer<Index> centres = sample_indices(a.rows, threshold::large_sample);
  std::erase_if(centres, [&](Index i) { return is_dirichlet[i] != 0; });
  mark_longest(centres);
  std::erase_if(centres, std::not_fn(is_marked));
  if (centres.empty()) return false;
  centres = follow(sample_indices(count_of(centres), threshold::trial_patches), centres);
  const Buffer<Index> patches = free_neighbours(a, centres, is_dirichlet);
  mark_longest(free_neighbours(a, patches, is_dirichlet));
  relax_vertices(a, patches, is_vertex);
  return std::ranges::none_of(centres, is_marked) ||
         count_of(patches) * threshold::patch_share <
             static_cast<double>(std::ranges::count_if(patches, is_marked));
}

}  // namespace

Buffer<Index> hierarchical_vertices(const CsrView& a, std::span<const char> is_dirichlet,
                                    bool is_known) {
  if (!is_known && (!may_be_hierarchical(a, is_dirichlet) || collapses_on_patches(a, is_dirichlet)))
    return {};
  Buffer<char> is_vertex = tabulate<char>(a.rows, [&](Index i) {
    return static_cast<char>(is_dirichlet[i] == 0 && is_among_longest(a, i));
  });
  const Buffer<Index> rows = indices_where(a.rows, [&](Index i) { return is_dirichlet[i] == 0; });
  relax_vertices(a, rows, is_vertex);

  Buffer<Index> vertices = indices_where(a.rows, [&](Index i) { return is_vertex[i] != 0; });
  const auto cancels = [&](Index v) {
    return std::abs(vertex_sum(a, vertices[v], is_vertex)) < threshold::vertex_cancellation;
  };
  if (!is_known && (count_of(vertices) > threshold::most_vertices * count_of(rows) ||
                    sampled_share(count_of(vertices), threshold::large_sample, cancels) < 0.5))
    vertices.clear();
  return vertices;
}

}  // namespace acmg
