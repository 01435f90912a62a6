#include "analysis/hierarchical.hpp"

#include "analysis/sample.hpp"

namespace acmg {
namespace {

/// Gauss-Seidel on A x = 0, from ones: only the smooth part of these survives.
Buffer<double> relaxed_ones(const Csr& a) {
  constexpr int sweeps = 12;
  Buffer<double> x = filled(a.rows, 1.0);
  // Stretches see each other's old values, so that the result is the same for any threads.
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    const Buffer<double> old = x;
    const auto relax = [&](Range own) {
      for (Index step = 0; step < own.size(); ++step) {
        const Index i = sweep % 2 == 0 ? own.begin + step : own.end - 1 - step;
        double sum = 0;
        for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k)
          sum -= a.value[k] * (own.contains(a.column[k]) ? x : old)[a.column[k]];
        x[i] = a.value[a.start[i]] == 0 ? 0 : sum / a.value[a.start[i]];
      }
    };
    parallel_ranges(a.rows, relax, 32768);
  }
  return x;
}

}  // namespace

Buffer<Index> hierarchical_vertices(const Csr& a, bool is_known) {
  const Buffer<double> x = relaxed_ones(a);
  const Buffer<char> is_vertex = tabulate<char>(a.rows, [&](Index i) {
    double largest = 0;
    const double diagonal = std::abs(a.value[a.start[i]]);
    for (const Index j : a.columns_of(i)) largest = std::max(largest, std::abs(x[j]));
    // Where zeros were dropped, a function inside an element may meet no vertex; but it dies out.
    return static_cast<char>(diagonal > 0 && x[i] > threshold::vertex_size * largest &&
                             x[i] > threshold::vertex_cancellation);
  });
  Buffer<Index> vertices = indices_where(a.rows, [&](Index i) { return is_vertex[i] != 0; });
  const auto cancels = [&](Index v) {
    const Index i = vertices[v];
    double sum = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) sum += is_vertex[a.column[k]] * a.value[k];
    return std::abs(sum) < threshold::vertex_cancellation * std::abs(a.value[a.start[i]]);
  };
  if (!is_known && (count_of(vertices) > threshold::most_vertices * a.rows ||
                    sampled_share(count_of(vertices), threshold::large_sample, cancels) < 0.5))
    vertices.clear();
  return vertices;
}

}  // namespace acmg
