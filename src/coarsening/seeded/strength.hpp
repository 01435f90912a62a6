#pragma once

#include "linalg/csr.hpp"

namespace acmg {

struct Edge {
  Index node;
  float
      strength;  ///< in (0, 1]: the coupling over its row's largest; the edge's length is 1 / this
};

/// The uncut edges of a level: for each node, the neighbours on which it depends strongly.
struct StrongGraph {
  Buffer<Range> edges_of;
  Buffer<Edge> edges;

  /// For each node, the share of its couplings that does not leak to constraints or to a reaction.
  Buffer<double> share;

  [[nodiscard]] Index nodes() const { return count_of(edges_of); }
  [[nodiscard]] bool is_on_a_line(Index node) const { return edges_of[node].size() <= 2; }
  std::span<const Edge> operator[](Index node) const {
    return {edges.data() + edges_of[node].begin, edges.data() + edges_of[node].end};
  }
};

/// Cuts the couplings that have the diagonal's sign or are below `threshold` times their row's
/// largest. A node that its diagonal dominates needs no coarse level, and keeps no edge.
/// The matrix has the `values` on the pattern of `a`, which has the diagonal first in each row.
StrongGraph strong_graph(const Csr& a, ConstVector values, double threshold);

/// Whether diffusion has a direction in a fair part of a sample of the nodes: their uncut edges
/// form lines, or are few and go with large couplings of the wrong sign, as where it crosses the
/// mesh.
bool is_directional(const Csr& a, const StrongGraph& graph);

}  // namespace acmg
