#include "agglomeration/strength.hpp"

#include <cmath>

#include "core/instructions.hpp"

namespace acmg {

StrongGraph strong_graph(const Csr& a, double threshold) {
  constexpr double least_share = 0.3;
  StrongGraph graph{Buffer<Range>(a.rows), Buffer<Edge>(a.entries()), Buffer<double>(a.rows)};
  vectorized_ranges(a.rows, [&](Range rows) {
    // Each part packs its edges from its first entry on, which needs no count beforehand.
    Index out = a.start[rows.begin];
    Edge* const edges = graph.edges.data();
    for (Index i = rows.begin; i < rows.end; ++i) {
      const Index first = a.start[i];
      const Index end = a.start[i + 1];
      const double diagonal = a.value[first];
      const double sign = std::copysign(1.0, -diagonal);
      double largest = 0;
      double sum = 0;
      for (Index k = first + 1; k < end; ++k) {
        largest = std::max(largest, sign * a.value[k]);
        sum += a.value[k];
      }
      const double share = diagonal == 0 ? 0.0 : std::min(-sum / diagonal, 1.0);
      const Index begin = out;
      if (share >= least_share) {
        const double scale = sign / largest;
        for (Index k = first + 1; k < end; ++k) {
          const double strength = scale * a.value[k];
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
