#include "coarsening/seeded/strength.hpp"

#include <cmath>

#include "core/instructions.hpp"

namespace acmg {

StrongGraph strong_graph(const Csr& a, ConstVector values, double threshold) {
  constexpr double least_pull = 0.15;
  constexpr double least_share = 0.1;
  StrongGraph graph{Buffer<Range>(a.rows), Buffer<Edge>(a.entries()), Buffer<double>(a.rows)};
  vectorized_ranges(a.rows, [&](Range rows) {
    // Each part packs its edges from its first entry on, which needs no count beforehand.
    Index out = a.start[rows.begin];
    Edge* const edges = graph.edges.data();
    for (Index i = rows.begin; i < rows.end; ++i) {
      const Index first = a.start[i];
      const Index end = a.start[i + 1];
      const double diagonal = values[first];
      const double sign = std::copysign(1.0, -diagonal);
      double largest = 0;
      double sum = 0;
      double pull = 0;
      for (Index k = first + 1; k < end; ++k) {
        largest = std::max(largest, sign * values[k]);
        sum += values[k];
        pull += std::max(0.0, sign * values[k]);
      }
      const double share = diagonal == 0 ? 0.0 : std::clamp(-sum / diagonal, least_share, 1.0);
      const Index begin = out;
      if (pull > least_pull * std::abs(diagonal)) {
        const double scale = sign / largest;
        for (Index k = first + 1; k < end; ++k) {
          const double strength = scale * values[k];
          edges[out] = {a.column[k], static_cast<float>(strength)};
          out += strength >= threshold ? 1 : 0;
        }
      }
      graph.edges_of[i] = {begin, out};
      graph.share[i] = share;
    }
  });
  return graph;
}

bool is_directional(const Csr& a, const StrongGraph& graph) {
  constexpr Index samples = 1024;
  Index coupled = 0;
  Index directed = 0;
  for (Index i = 0; i < a.rows; i += a.rows / samples | 1) {
    if (graph[i].empty()) continue;
    double wrong_sign = 0;
    for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k)
      wrong_sign += std::max(a.value[k] / a.value[a.start[i]], 0.0);
    ++coupled;
    directed += graph.is_on_a_line(i) || (graph[i].size() <= 4 && wrong_sign > 0.1) ? 1 : 0;
  }
  return directed > 0.35 * coupled;
}

}  // namespace acmg
