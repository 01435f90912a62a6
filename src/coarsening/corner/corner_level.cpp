#include <cmath>

#include "coarsening/corner/corner.hpp"
#include "coarsening/corner/thresholds.hpp"
#include "core/build_lists.hpp"
#include "linalg/product.hpp"
#include "mesh/faces.hpp"
#include "mesh/point.hpp"

namespace acmg {
namespace {

/// The strength of connection s_ij = -a_ij / max_k(-a_ik), at most 1, from a free node i to each of
/// `others`, with a's sign such that the couplings sum to less than 0. Those to constrained nodes
/// may have been cleared, so each of them counts as the row-sum defect.
void free_row_strengths(const Csr& a, const NodeFlags& constrained, Index row, Indices others,
                        Vector strength) {
  double own = 0;
  double sum = 0;
  double lowest = 0;
  double highest = 0;
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    if (a.column[k] == row) {
      own = a.value[k];
    } else if (constrained[a.column[k]] == 0) {
      sum += a.value[k];
      lowest = std::min(lowest, a.value[k]);
      highest = std::max(highest, a.value[k]);
      const auto other = std::ranges::lower_bound(others, a.column[k]);
      if (other != others.end() && *other == a.column[k])
        strength[other - others.begin()] = a.value[k];
    }
  }
  const double sign = sum > 0 ? 1 : -1;
  const double defect = -sign * (own + sum);
  const double strongest =
      std::max(sum > 0 ? highest : -lowest, defect / corner_threshold::couplings_in_defect);
  for (Index k = 0; k < count_of(others); ++k) {
    const double coupling = constrained[others[k]] != 0 ? std::abs(defect) : sign * strength[k];
    strength[k] = strongest > 0 ? std::min(coupling / strongest, 1.0) : 1.0;
  }
}

/// Each node's even share of the volume of its cells.
Buffer<double> node_volumes(const CornerLevel& level) {
  return tabulate<double>(level.nodes(), [&](Index node) {
    double volume = 0;
    for (const Index cell : level.cells.at_node[node]) {
      volume += level.faces.shapes[cell].volume / count_of(level.cells.nodes[cell]);
    }
    return volume;
  });
}

}  // namespace

CornerLevel finest_level(Cells cells, const Table& coordinates, NodeFlags constrained) {
  CellGraph faces = cell_graph(cells, coordinates);
  NodeFlags on_boundary = boundary_nodes(cells, faces.neighbours);
  return {std::move(cells), std::move(faces), coordinates, std::move(on_boundary),
          std::move(constrained)};
}

WeightedGraph mesh_graph(const CornerLevel& level) {
  WeightedGraph graph;
  graph.neighbours = build_lists(level.nodes(), [&](Index node, std::vector<Index>& neighbours) {
    for (const Index cell : level.cells.at_node[node]) {
      std::ranges::remove_copy(level.cells.nodes[cell], std::back_inserter(neighbours), node);
    }
    make_set(neighbours);
  });
  graph.length = filled(count_of(graph.neighbours.items), 1.0);
  if (level.coordinates.empty()) return graph;
  parallel_for(level.nodes(), [&](Index node) {
    const Point here = point_of(level.coordinates, node);
    for (Offset k = graph.neighbours.start[node]; k < graph.neighbours.start[node + 1]; ++k) {
      // Distances are divided by one another, even where nodes coincide.
      const double length = norm(point_of(level.coordinates, graph.neighbours.items[k]) - here);
      graph.length[k] = std::clamp(length, 1e-150, 1e150);
    }
  });
  return graph;
}

WeightedGraph strong_graph(const Lists& edges, const Csr& a, const NodeFlags& constrained) {
  const auto strong_row = [&](Index node, std::vector<Index>& strong, std::vector<double>& length) {
    const Indices others = edges[node];
    for (const Index other : others) length.push_back(constrained[other]);
    if (constrained[node] == 0) free_row_strengths(a, constrained, node, others, length);
    for (Index k = 0; k < count_of(others); ++k) {
      if (!(length[k] >= corner_threshold::strength)) continue;
      length[strong.size()] = 1 / std::sqrt(length[k]);
      strong.push_back(others[k]);
    }
    length.resize(strong.size());
  };
  Csr supports = transpose(build_valued_lists(edges.size(), strong_row).as_rows<Csr>(edges.size()));
  return {{std::move(supports.start), std::move(supports.column)}, std::move(supports.value)};
}

Buffer<double> sigma_scale(const Csr& p, const CornerLevel& fine, const CornerLevel& coarse) {
  const Buffer<double> coarse_volumes = node_volumes(coarse);
  Buffer<double> restricted(p.columns);
  multiply(transpose(p), node_volumes(fine), restricted);
  return tabulate<double>(p.columns, [&](Index node) {
    const double sigma = coarse_volumes[node] / restricted[node];
    return std::isnormal(sigma) ? sigma : 1;
  });
}

}  // namespace acmg
