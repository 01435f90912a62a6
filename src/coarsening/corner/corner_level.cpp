#include "coarsening/corner/corner_level.hpp"

#include "mesh/build_lists.hpp"
#include "mesh/faces.hpp"
#include "mesh/point.hpp"

namespace acmg {
namespace {

/// The diagonals of a stretched quadrilateral have strength 1/4, and must count as weak.
constexpr double least_strength = 0.33;

WeightedGraph mesh_graph(const CornerLevel& level) {
  WeightedGraph graph;
  graph.neighbours = build_lists(level.nodes(), [&](Index node, Buffer<Index>& neighbours) {
    const auto first = count_of(neighbours);
    for (const Index cell : level.cells.at_node[node]) {
      std::ranges::remove_copy(level.cells.nodes[cell], std::back_inserter(neighbours), node);
    }
    make_set(neighbours, first);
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

/// What a row says of its node's couplings. Those to constrained nodes may have been cleared, so
/// they are known only together, by the row's sum.
struct RowSummary {
  double sign = -1;  ///< of a coupling that pulls the node along
  double strongest = 0;
  double leak = 0;
};

RowSummary summarise_row(const Csr& a, const NodeFlags& constrained, Index row) {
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
    }
  }
  const double sign = sum > 0 ? 1 : -1;
  const double leak = -sign * (own + sum);
  // A leak gathers up to about ten couplings. A larger one pins the node, whatever its neighbours
  // do.
  return {sign, std::max(sum > 0 ? highest : -lowest, leak / 10), std::abs(leak)};
}

/// For each edge from a node, how strongly the node leans on the other end: at most 1.
Buffer<double> edge_strengths(const Lists& edges, const Csr& a, const NodeFlags& constrained) {
  Buffer<double> strength(edges.items.size());
  parallel_for(edges.size(), [&](Index node) {
    const Indices others = edges[node];
    const Vector own(strength.data() + edges.start[node], others.size());
    const RowSummary row = summarise_row(a, constrained, node);
    const auto relative = [&](double pull) {
      return row.strongest > 0 ? std::min(pull / row.strongest, 1.0) : 1.0;
    };
    if (constrained[node] != 0) {
      std::ranges::transform(others, own.begin(), [&](Index other) { return constrained[other]; });
      return;
    }
    std::ranges::transform(others, own.begin(), [&](Index other) {
      return relative(constrained[other] != 0 ? row.leak : 0);
    });
    for (Offset k = a.start[node]; k < a.start[node + 1]; ++k) {
      const auto other = std::ranges::lower_bound(others, a.column[k]);
      if (other != others.end() && *other == a.column[k] && constrained[*other] == 0) {
        own[other - others.begin()] = relative(row.sign * a.value[k]);
      }
    }
  });
  return strength;
}

WeightedGraph strong_graph(const Lists& edges, const Csr& a, const NodeFlags& constrained) {
  const Buffer<double> strength = edge_strengths(edges, a, constrained);
  Csr leans_on;
  leans_on.rows = leans_on.columns = edges.size();
  for (Index node = 0; node < edges.size(); ++node) {
    for (Offset k = edges.start[node]; k < edges.start[node + 1]; ++k) {
      if (!(strength[k] >= least_strength)) continue;
      leans_on.column.push_back(edges.items[k]);
      leans_on.value.push_back(1 / std::sqrt(strength[k]));
    }
    leans_on.start.push_back(count_of(leans_on.column));
  }
  Csr supports = transpose(leans_on);
  return {{std::move(supports.start), std::move(supports.column)}, std::move(supports.value)};
}

}  // namespace

CornerLevel finest_level(Cells cells, const Table& coordinates, NodeFlags constrained) {
  CellGraph faces = cell_graph(cells, coordinates);
  NodeFlags on_boundary = boundary_nodes(cells, faces.neighbours);
  return {std::move(cells), std::move(faces), coordinates, std::move(on_boundary),
          std::move(constrained)};
}

NodeGraphs node_graphs(const CornerLevel& level, const Csr& matrix) {
  NodeGraphs graphs;
  graphs.mesh = mesh_graph(level);
  graphs.strong = strong_graph(graphs.mesh.neighbours, matrix, level.constrained);
  return graphs;
}

Buffer<double> node_volumes(const CornerLevel& level) {
  return tabulate<double>(level.nodes(), [&](Index node) {
    double volume = 0;
    for (const Index cell : level.cells.at_node[node]) {
      volume += level.faces.shapes[cell].volume / count_of(level.cells.nodes[cell]);
    }
    return volume;
  });
}

}  // namespace acmg
