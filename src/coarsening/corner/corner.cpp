#include "coarsening/corner/corner.hpp"

#include <cmath>

#include "coarsening/corner/thresholds.hpp"
#include "core/build_lists.hpp"
#include "mesh/point.hpp"

namespace acmg {
namespace {

/// How many nodes the median cell has to itself, sum(1 / valence), inside the mesh if it can be.
double nodes_per_cell(const CornerLevel& level) {
  const Cells& cells = level.cells;
  std::vector<double> inner;
  std::vector<double> outer;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    double share = 0;
    bool is_outer = false;
    for (const Index node : cells.nodes[cell]) {
      share += 1.0 / cells.valence(node);
      is_outer = is_outer || level.on_boundary[node] != 0;
    }
    (is_outer ? outer : inner).push_back(share);
  }
  std::vector<double>& shares = inner.empty() ? outer : inner;
  const auto median = shares.begin() + count_of(shares) / 2;
  std::ranges::nth_element(shares, median);
  return *median;
}

/// As many cells as the block that halves a structured mesh along each axis: 4 quadrilaterals, 8
/// hexahedra or 48 tetrahedra. Coarse cells count as quadrilaterals or hexahedra.
Index macroelement_size(const CornerLevel& level) {
  const Index block = 1 << level.cells.dimension;
  if (level.is_coarse || level.cells.size() == 0) return block;
  const double share = nodes_per_cell(level);
  // Blocks of 8 triangles have so many corners that they would keep nearly half of the nodes.
  const bool are_triangles = level.cells.dimension == 2 && share < corner_threshold::triangle_nodes;
  const Index nodes = are_triangles ? 2 * block : block;
  return static_cast<Index>(
      std::clamp(std::round(nodes / share), 1.0, corner_threshold::most_cells));
}

Lists regions_at_nodes(const CornerLevel& level, const CellPartition& partition) {
  return build_lists(level.nodes(), [&](Index node, std::vector<Index>& regions) {
    for (const Index cell : level.cells.at_node[node]) {
      regions.push_back(partition.macroelement_of[cell]);
    }
    make_set(regions);
    if (level.on_boundary[node] != 0) regions.push_back(partition.macroelements);
  });
}

/// The lists rise.
bool contains_all(Indices list, Indices items) {
  return items.size() <= list.size() && std::ranges::all_of(items, [&](Index item) {
           return std::ranges::binary_search(list, item);
         });
}

bool contains_any(Indices list, Indices items) {
  return std::ranges::any_of(items,
                             [&](Index item) { return std::ranges::binary_search(list, item); });
}

}  // namespace

CornerAgglomeration::CornerAgglomeration(const CornerLevel& level, const Csr& matrix)
    : level_(level),
      edges_(mesh_graph(level)),
      strong_edges_(strong_graph(edges_.neighbours, matrix, level.constrained)),
      partition_(grow_by_skew(level.cells, level.faces, macroelement_size(level))),
      regions_(regions_at_nodes(level, partition_)),
      is_coarse_(level.nodes(), 0) {
  const Buffer<Index> ranked_nodes = nodes_by_rank();
  pick_corners(ranked_nodes);
  support_macroelements();
  support_stranded_nodes(ranked_nodes);
  coarse_nodes_ = indices_where(level.nodes(), [&](Index node) { return is_coarse_[node] != 0; });
}

Indices CornerAgglomeration::macroelements_at(Index node) const {
  return regions_[node].first(regions_[node].size() - level_.on_boundary[node]);
}

/// The boundary first, since nothing inside may stand in for it; then where most regions meet.
Buffer<Index> CornerAgglomeration::nodes_by_rank() const {
  constexpr Index ranks_per_side = 32;
  const auto rank = tabulate<Index>(level_.nodes(), [&](Index node) {
    return (level_.on_boundary[node] != 0 ? 0 : ranks_per_side) +
           std::max(ranks_per_side - 1 - count_of(regions_[node]), 0);
  });
  return group_by_label(rank, 2 * ranks_per_side).items;
}

/// Three macro-edges meet where three regions do, or in 3D four. Jagged macro-faces make that true
/// of most nodes, so in 3D no two corners may be neighbours.
void CornerAgglomeration::pick_corners(Indices ranked_nodes) {
  const int dimension = level_.cells.dimension;
  const auto is_coarse = [&](Index node) { return is_coarse_[node] != 0; };
  for (const Index node : ranked_nodes) {
    if (count_of(regions_[node]) <= dimension) continue;
    if (dimension < 3 || std::ranges::none_of(edges_.neighbours[node], is_coarse)) {
      is_coarse_[node] = 1;
    }
  }
}

/// A macroelement with under three corners gets the nodes of its surface that are farthest from
/// them: the middles of its macro-edges.
void CornerAgglomeration::support_macroelements() {
  const Lists nodes_of = invert(regions_, partition_.macroelements + 1);
  ShortestPaths paths;
  for (Index macroelement = 0; macroelement < partition_.macroelements; ++macroelement) {
    const Indices nodes = nodes_of[macroelement];
    auto corners = std::ranges::count_if(nodes, [&](Index node) { return is_coarse_[node] != 0; });
    for (; corners < corner_threshold::least_corners; ++corners) {
      const Index support = farthest_on_surface(nodes, paths);
      if (support == none) break;
      is_coarse_[support] = 1;
    }
  }
}

Index CornerAgglomeration::farthest_on_surface(Indices nodes, ShortestPaths& paths) const {
  std::vector<Index> corners;
  // A search from a hub would cost all of its edges, once for each of its macroelements.
  std::ranges::copy_if(nodes, std::back_inserter(corners), [&](Index node) {
    return is_coarse_[node] != 0 && level_.cells.valence(node) < hub_valence;
  });
  const auto stays_inside = [&](Index /*from*/, Index to) {
    return is_coarse_[to] == 0 && std::ranges::binary_search(nodes, to);
  };
  const Indices nearest_first =
      corners.empty() ? nodes : paths.search(edges_, corners, stays_inside);
  const auto farthest = std::find_if(nearest_first.rbegin(), nearest_first.rend(), [&](Index node) {
    return is_coarse_[node] == 0 && regions_[node].size() > 1;
  });
  return farthest == nearest_first.rend() ? none : *farthest;
}

/// Corners know nothing of coefficients. A node that none of them reaches in two strong edges, as
/// within a stiff inclusion or between two lines of stretched cells, becomes a support node too.
void CornerAgglomeration::support_stranded_nodes(Indices ranked_nodes) {
  NodeFlags is_served = level_.constrained;
  ShortestPaths paths;
  const auto serve_from = [&](Index node) {
    const double radius = level_.constrained[node] != 0 ? corner_threshold::dirichlet_support_radius
                                                        : corner_threshold::support_radius;
    for (const Index reached : search_strong(node, radius, paths)) is_served[reached] = 1;
  };
  for (Index node = 0; node < level_.nodes(); ++node) {
    if (is_coarse_[node] != 0) serve_from(node);
  }
  for (const Index node : ranked_nodes) {
    if (is_served[node] != 0) continue;
    is_coarse_[node] = 1;
    serve_from(node);
  }
}

Indices CornerAgglomeration::search_inward(Index coarse_node, ShortestPaths& paths) const {
  return paths.search(edges_, {&coarse_node, 1}, [&](Index from, Index to) {
    return is_coarse_[to] == 0 && contains_all(regions_[from], regions_[to]);
  });
}

Indices CornerAgglomeration::search_strong(Index node, double radius, ShortestPaths& paths) const {
  return paths.search(strong_edges_, {&node, 1}, [&](Index from, Index to) {
    return paths.distance(from) < radius && is_coarse_[to] == 0 &&
           level_.on_boundary[from] >= level_.on_boundary[to] &&
           contains_any(macroelements_at(node), macroelements_at(to));
  });
}

CornerLevel CornerAgglomeration::coarser_level() const {
  CornerLevel coarse;
  coarse.is_coarse = true;
  for (const Index node : coarse_nodes_) {
    coarse.cells.at_node.push_back(macroelements_at(node));
    coarse.on_boundary.push_back(level_.on_boundary[node]);
    coarse.constrained.push_back(level_.constrained[node]);
  }
  coarse.cells.dimension = level_.cells.dimension;
  coarse.cells.nodes = invert(coarse.cells.at_node, partition_.macroelements);
  coarse.cells.element = all_indices(partition_.macroelements);
  coarse.cells.cell_of = coarse.cells.element;
  coarse.faces = merge_cells(level_.faces, partition_.macroelement_of, partition_.macroelements);
  coarse.coordinates = rows_of(level_.coordinates, coarse_nodes_);
  return coarse;
}

}  // namespace acmg
