#include "coarsening/clusters/clusters.hpp"

#include "analysis/structure_thresholds.hpp"
#include "coarsening/clusters/tight_clusters.hpp"
#include "coarsening/near_nullspace.hpp"
#include "coarsening/seeded/seeded.hpp"
#include "linalg/product.hpp"
#include "linalg/subgraph.hpp"

namespace acmg {
namespace {

/// The coarse nodes of one cluster. Nodes go by their positions in it.
struct Division {
  struct Weight {
    Index node;
    Index root;  ///< a position in `roots`
    double value;
  };
  std::vector<Index> roots;
  std::vector<Weight> weights;  ///< by roots; they sum to 1 for each node
};

/// A cluster that is longer than its cells are wide gets roots that far apart, with hat functions.
Division divide(Subgraph& graph, Index nodes, Index widest_spacing) {
  const Indices from_end = graph.search(graph.search(0).back());
  const std::vector<Index> order(from_end.begin(), from_end.end());
  const Index length = graph.distance(order.back());
  Division division;
  if (length <= widest_spacing) {
    division.roots = {order[order.size() / 2]};
    for (Index k = 0; k < nodes; ++k) division.weights.push_back({k, 0, 1});
    return division;
  }
  const Index spacing = length / ((length + widest_spacing - 1) / widest_spacing);
  std::vector<double> sum(nodes, 0.0);
  const auto add_root = [&](Index root) {
    if (sum[root] > 0) return;
    for (const Index k : graph.search(root, spacing - 1)) {
      const double hat = spacing - graph.distance(k);
      division.weights.push_back({k, count_of(division.roots), hat});
      sum[k] += hat;
    }
    division.roots.push_back(root);
  };
  std::ranges::for_each(order, add_root);
  // A pattern that is not symmetric may hide some from the search.
  for (Index k = 0; k < nodes; ++k) add_root(k);
  for (Division::Weight& weight : division.weights) weight.value /= sum[weight.node];
  return division;
}

bool is_one_patch(const Csr& a, Indices nodes) {
  return count_of(nodes) * a.block.height <= threshold::largest_patch;
}

std::vector<Division> divide_all(const Csr& a, const Clusters& clusters) {
  std::vector<Division> divisions(clusters.nodes.size());
  PerThread<Subgraph> graphs;
  const auto each = [&](Index c) {
    const Indices nodes = clusters.nodes[c];
    const double aspect = 1 / std::sqrt(clusters.energy[c]);
    const double most = is_one_patch(a, nodes) ? count_of(nodes) : threshold::widest_piece;
    graphs.local().assign(a, nodes);
    divisions[c] = divide(graphs.local(), count_of(nodes),
                          static_cast<Index>(std::min(threshold::cluster_spacing * aspect, most)));
  };
  parallel_for(clusters.nodes.size(), each, 16);
  return divisions;
}

/// Appends the roots, rows of P^T and patches of one cluster.
void append(const Csr& a, Indices nodes, const Division& division, CoarseningStep& step,
            Csr& columns) {
  if (is_one_patch(a, nodes)) step.clusters.push_back(nodes);
  std::vector<Index> piece;
  auto weight = division.weights.begin();
  for (Index r = 0; r < count_of(division.roots); ++r) {
    piece.clear();
    for (; weight != division.weights.end() && weight->root == r; ++weight) {
      columns.column.push_back(nodes[weight->node]);
      columns.value.push_back(weight->value);
      if (weight->value >= threshold::piece_weight) piece.push_back(nodes[weight->node]);
    }
    columns.start.push_back(count_of(columns.column));
    ++columns.rows;
    step.aggregates.roots.push_back(nodes[division.roots[r]]);
    if (!is_one_patch(a, nodes)) step.clusters.push_back(piece);
  }
}

/// The other nodes coarsen as usual, and see each clustered one as a root. Their own roots join
/// those of `step`.
void weigh_the_rest(CoarseningStep usual, CoarseningStep& step) {
  const Csr& hats = step.prolongation.weights;
  Buffer<Index>& roots = step.aggregates.roots;
  const Indices usual_roots = usual.aggregates.roots;
  Buffer<Index> number(usual_roots.size(), none);
  for (Index r = 0; r < count_of(usual_roots); ++r) {
    if (!hats.columns_of(usual_roots[r]).empty()) continue;
    number[r] = count_of(roots);
    roots.push_back(usual_roots[r]);
  }
  const auto visit_row = [](const Csr& m, Index i, const auto& visit) {
    for (Offset k = m.start[i]; k < m.start[i + 1]; ++k) visit(m.column[k], m.value[k]);
  };
  const Csr renamed =
      collect_rows(count_of(number), count_of(roots), [&](Index r, const auto& visit) {
        number[r] != none ? visit(number[r], 1) : visit_row(hats, usual_roots[r], visit);
      });
  const Csr rest = multiply(usual.prolongation.weights, renamed);
  step.prolongation.weights =
      collect_rows(hats.rows, rest.columns, [&](Index i, const auto& visit) {
        visit_row(hats.columns_of(i).empty() ? rest : hats, i, visit);
      });
}

/// The centre of each coarse node's weights.
Table centres(const Csr& weights, const Table& positions) {
  if (positions.columns == 0) return {};
  const Csr around = transpose(weights);
  Table coarse = Table::zeros(around.rows, positions.columns);
  parallel_for(around.rows, [&](Index r) {
    double sum = 0;
    for (Offset k = around.start[r]; k < around.start[r + 1]; ++k) {
      sum += around.value[k];
      for (int d = 0; d < coarse.columns; ++d)
        coarse[r][d] += around.value[k] * positions[around.column[k]][d];
    }
    for (double& coordinate : coarse[r]) coordinate /= sum > 0 ? sum : 1;
  });
  return coarse;
}

}  // namespace

std::optional<CoarseningStep> ClusterCoarsening::next(const LevelToCoarsen& level) {
  if (level.is_small || !plan_.seeks_clusters) return std::nullopt;
  const Csr& a = level.matrix;
  const Clusters clusters =
      find_clusters(a, level.modes, plan_.translations, positions_, only_layers_, level.team);
  timer_.lap("strength");
  if (!level.team.any(clusters.nodes.size() > 0)) return std::nullopt;

  CoarseningStep step;
  Csr columns;
  columns.columns = a.rows;
  const std::vector<Division> divisions = divide_all(a, clusters);
  for (Index c = 0; c < clusters.nodes.size(); ++c)
    append(a, clusters.nodes[c], divisions[c], step, columns);
  Csr& weights = step.prolongation.weights = transpose(columns);
  if (level.team.any(count_of(clusters.nodes.items) < level.team.own(a.rows))) {
    weigh_the_rest(seeded_weights(a, level.modes, plan_, level.depth, timer_, level.team,
                                  clusters.nodes.items),
                   step);
  }
  step.aggregates.nearest_root = heaviest_columns(weights);
  if (!step.settle(level.team, a.rows)) return std::nullopt;
  step.plan = choose_level(plan_, level.depth, {});
  step.plan->prolongation = ProlongationKind::tentative;
  step.plan->sweep_factor = 1;
  positions_ = centres(weights, positions_);
  spread_over_modes(step, a, std::move(level.modes));
  return step;
}

}  // namespace acmg
