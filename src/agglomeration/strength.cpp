#include "agglomeration/strength.hpp"

#include <cmath>

#include "core/instructions.hpp"
#include "core/tune.hpp"

namespace acmg {

StrongGraph strong_graph(const Csr& a, ConstVector values, double threshold) {
  const double least_pull = tune("pull", 0.15); const double w = tune("shw", 1.0); const double cap = tune("cap", 1.0); const double low = tune("low", 0.1);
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
      double sum = 0; double pull = 0;
      for (Index k = first + 1; k < end; ++k) {
        largest = std::max(largest, sign * values[k]);
        sum += values[k]; pull += std::max(0.0, sign * values[k]);
      }
      const double share = diagonal == 0 ? 0.0 : std::clamp(1 - w * (1 + sum / diagonal), low, cap);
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

}  // namespace acmg
