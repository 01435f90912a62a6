#include "coarsening/vertices/vertices.hpp"

#include <atomic>

#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"
#include "coarsening/near_nullspace.hpp"
#include "coarsening/vertices/element_layout.hpp"
#include "core/build_lists.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

/// The weights of an element's vertices at one of its nodes.
struct Interpolation {
  int count = 0;
  std::array<Index, threshold::most_element_vertices> node;
  std::array<double, threshold::most_element_vertices> weight;

  /// The least change that keeps the sum, and makes a linear function exact as far as the nodes
  /// span more than `flat` of their extent. Returns whether that is all the way.
  bool fit(const Table& x, Index at, double flat) {
    std::array<double, 3> mean{};
    std::array<double, 3> miss{};
    double rounding = 0;
    const int dimension = x.columns;
    for (int d = 0; d < dimension; ++d) {
      miss[d] = x[at][d];
      for (int v = 0; v < count; ++v) {
        mean[d] += x[node[v]][d] / count;
        miss[d] -= weight[v] * x[node[v]][d];
        rounding = std::max(rounding, 1e-13 * std::abs(x[node[v]][d]));
      }
    }
    const auto is_met = [&] {
      return std::ranges::all_of(miss, [&](double part) { return std::abs(part) <= rounding; });
    };
    if (is_met()) return true;
    std::array<std::array<double, 3>, threshold::most_element_vertices> offset{};
    for (int v = 0; v < count; ++v) {
      for (int d = 0; d < dimension; ++d) offset[v][d] = x[node[v]][d] - mean[d];
    }
    std::array<double, 9> spread{};
    for (int v = 0; v < count; ++v) {
      for (int k = 0; k < 9; ++k) spread[k] += offset[v][k / 3] * offset[v][k % 3];
    }
    const double ridge = flat * flat * (spread[0] + spread[4] + spread[8]);
    for (const int k : {0, 4, 8}) spread[k] += ridge;
    const std::array<double, 3> no_terms{};
    invert_block(spread.data(), no_terms.data(), 3);
    // The ridge leaves a little of what the nodes do span, which further steps take away.
    for (int step = 0; step < 4 && !is_met(); ++step) {
      std::array<double, 3> along{};
      for (int k = 0; k < 9; ++k) along[k / 3] += spread[k] * miss[k % 3];
      for (int v = 0; v < count; ++v) {
        const double more =
            offset[v][0] * along[0] + offset[v][1] * along[1] + offset[v][2] * along[2];
        weight[v] += more;
        for (int d = 0; d < 3; ++d) miss[d] -= more * offset[v][d];
      }
    }
    return is_met();
  }
};

class VertexWeights {
 public:
  VertexWeights(const MeshView& mesh, std::vector<ElementLayout> layouts, bool is_exact)
      : mesh_(mesh),
        layouts_(std::move(layouts)),
        is_exact_(is_exact),
        holder_(filled(mesh.nodes + 1, unheld)) {
    // The first element that holds a node speaks for it.
    parallel_ranges(mesh.elements.size(), [&, elements = mesh.elements,
                                           holders = holder_.data() + 1](Range own) {
      for (Index e = own.begin; e < own.end; ++e) {
        const Range slots = elements.range(e);
        if (slots.size() >= count_of(layouts_) || layouts_[slots.size()].vertices.empty()) continue;
        for (Index k = slots.begin; k < slots.end; ++k) {
          const std::atomic_ref holder(holders[elements.node(k)]);
          for (Index seen = holder.load(std::memory_order_relaxed);
               e < seen && !holder.compare_exchange_weak(seen, e, std::memory_order_relaxed);) {
          }
        }
      }
    });
  }

  /// Asks for what `at` will read of the first node soon, and of the second later.
  void fetch_ahead(Index soon, Index later) const {
    prefetch(holder_.data() + 1, sizeof(Index) * later);
    if (const Index e = holder_of(soon); e != unheld) {
      for (const int line : {0, 36})
        prefetch(&mesh_.elements.items.raw[mesh_.elements.first(e)], line);
    }
  }

  /// A vertex, and a node that no high-order element holds, has only itself.
  [[nodiscard]] Interpolation at(Index node) const {
    const Index e = holder_of(node);
    if (e == unheld) return {1, {node}, {1}};
    const Range own = mesh_.elements.range(e);
    const ElementLayout& layout = layouts_[own.size()];
    int slot = 0;
    for (int k = 0; k < own.size(); ++k)
      slot = mesh_.elements.node(own.begin + k) == node ? k : slot;
    Interpolation made;
    const std::vector<int>& parents = layout.parents[slot];
    const auto add = [&](int vertex, double weight) {
      made.node[made.count] = mesh_.elements.node(own.begin + vertex);
      made.weight[made.count] = weight;
      made.count += made.node[made.count] != none ? 1 : 0;
    };
    for (const int v : parents) add(v, 1.0 / count_of(parents));
    if (parents.size() == 1 || made.count < count_of(parents) || !(layout.is_crowded || is_exact_))
      return made;
    if (made.fit(*mesh_.coordinates, node, 0.03) || !is_exact_) return made;
    // A curved edge or face leaves the span of its own vertices.
    for (const int v : layout.vertices) {
      if (!std::ranges::binary_search(parents, v)) add(v, 0);
    }
    made.fit(*mesh_.coordinates, node, 1e-5);
    return made;
  }

 private:
  static constexpr Index unheld = INT32_MAX;

  [[nodiscard]] Index holder_of(Index node) const {
    return node < mesh_.nodes ? holder_[node + 1] : unheld;
  }

  const MeshView& mesh_;
  std::vector<ElementLayout> layouts_;
  bool is_exact_;         ///< for linear functions, as rotations need
  Buffer<Index> holder_;  ///< by node + 1
};

/// Whether the weights give the modes from their values at the roots, in most of a sample of the
/// unknowns. Beside a constraint they cannot.
bool holds_modes(const CoarseningStep& step, const Table& modes, int size) {
  const Csr& p = step.prolongation.weights;
  const auto is_missed = [&](Index i) {
    for (int m = 0; m < modes.columns; ++m) {
      double miss = modes[i][m];
      double terms = std::abs(miss);
      for (Offset k = p.start[i / size]; k < p.start[i / size + 1]; ++k) {
        const double term = p.value[k] * step.coarse_modes[p.column[k] * size + i % size][m];
        miss -= term;
        terms += std::abs(term);
      }
      if (std::abs(miss) > threshold::zero_row_sum * terms) return true;
    }
    return false;
  };
  return sampled_share(modes.rows, 4 * threshold::small_sample, is_missed) <
         threshold::missed_modes_share;
}

}  // namespace

std::optional<CoarseningStep> VertexCoarsening::next(const LevelToCoarsen& level) {
  if (level.is_small || level.depth > 0 || !plan_.seeks_vertices) return std::nullopt;
  const Csr& a = level.matrix;
  std::vector<ElementLayout> layouts = high_order_layouts(mesh_);
  // Where couplings have a direction, the next level must follow it.
  if (layouts.empty() || (plan_.scalar && analyze_level(a, plan_.strength(0), false).anisotropic))
    return std::nullopt;
  const VertexWeights weights(mesh_, std::move(layouts), !positions_.empty());
  ValuedLists rows = build_valued_lists(a.rows, [&](Index i, auto& nodes, auto& values) {
    weights.fetch_ahead(mesh_node_[std::min(i + 8, a.rows - 1)],
                        mesh_node_[std::min(i + 16, a.rows - 1)]);
    const Interpolation row = weights.at(mesh_node_[i]);
    for (int v = 0; v < row.count; ++v) {
      const Index parent = level_node_[row.node[v]];
      if (parent == none || std::abs(row.weight[v]) < 1e-12) continue;
      nodes.push_back(parent);
      values.push_back(row.weight[v]);
    }
  });

  CoarseningStep step;
  Csr& p = step.prolongation.weights = std::move(rows).as_rows<Csr>(0);
  const Indices roots = step.aggregates.roots = indices_where(
      a.rows, [&](Index i) { return p.columns_of(i).size() == 1 && p.column[p.start[i]] == i; });
  p.columns = count_of(roots);
  p.column = follow(p.column, positions_in(roots, a.rows));
  // Elements that disagree about their vertices, or too few of high order.
  if (std::ranges::count(p.column, none) > 0 || p.columns == 0 ||
      p.columns > threshold::most_vertices * a.rows)
    return std::nullopt;
  if (!plan_.scalar) {
    spread_over_components(step, a.block.height, level.modes);
    if (!holds_modes(step, level.modes, a.block.height)) return std::nullopt;
  }
  step.aggregates.nearest_root = heaviest_columns(p);
  step.keeps_vertices = true;
  positions_ = rows_of(positions_, roots);
  return step;
}

}  // namespace acmg
