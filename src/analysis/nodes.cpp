#include "analysis/nodes.hpp"

#include <cmath>

#include "analysis/layout.hpp"
#include "analysis/sample.hpp"
#include "analysis/supervariables.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

UnknownMap completed(UnknownMap map, Index rows, int base) {
  if (map.components > largest_block) {
    fail(Fault::limit, "{} unknowns for each node are past the limit of {}", map.components,
         largest_block);
  }
  Buffer<Index> owner(rows, none);
  for (Index k = 0; k < count_of(map.rows); ++k) {
    const Index row = map.rows[k];
    if (row == none) continue;
    const Index node = k / map.components;
    if (row >= rows) {
      fail(Fault::mesh, "the map of unknowns gives node {} row {}, but the matrix has {} rows",
           node + base, row + base, rows);
    }
    if (owner[row] != none) {
      fail(Fault::mesh, "the map of unknowns gives row {} to node {} and again to node {}",
           row + base, owner[row] + base, node + base);
    }
    owner[row] = node;
  }
  for (Index row = 0; row < rows; ++row) {
    if (owner[row] != none) continue;
    map.rows.push_back(row);
    map.rows.resize(map.rows.size() + map.components - 1, none);
  }
  return map;
}

RowSums row_sums(const CsrView& a, Index row, Indices place, int components) {
  RowSums sums{a.at(row, row)};
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k)
    sums.add(a.value[k], (place[a.column[k]] - place[row]) % components == 0);
  return sums;
}

/// In a single layer of elements the nodes across it look alike, so a group may hold several.
UnknownMap nodes_among(const CsrView& a, const Lists& groups) {
  for (int whole = usual_size(groups), size = whole; size > 1; --size) {
    if (whole % size != 0) continue;
    UnknownMap nodes = completed(nodes_of_groups(a, groups, size), a.rows, 0);
    const Buffer<Index> place = positions_in(nodes.rows, a.rows);
    if (!splits_a_field(a.rows, [&](Index i) { return row_sums(a, i, place, nodes.components); }))
      return nodes;
  }
  return {};
}

}  // namespace

bool splits_a_field(Index rows, FunctionRef<RowSums(Index)> sums_of) {
  int whole = 0;
  int own = 0;
  for (const Index row : sample_indices(rows, threshold::small_sample)) {
    const RowSums sums = sums_of(row);
    const double nothing = threshold::zero_row_sum * std::abs(sums.diagonal);
    whole += std::abs(sums.whole) < nothing ? 1 : 0;
    own += std::abs(sums.own_component) < nothing ? 1 : 0;
  }
  return whole > 2 * own + 8;
}

UnknownMap group_rows(const CsrView& a, const MeshView* mesh, const UnknownMap& map,
                      const MethodOptions& options, int base) {
  if (!map.empty()) return completed(map, a.rows, base);
  const int block_size = options.block_size;
  const bool told = options.block_layout != BlockLayout::automatic;
  const auto told_layout = [&](int components) {
    return UnknownLayout{a.rows / components, components,
                         options.block_layout == BlockLayout::by_component};
  };
  if (mesh == nullptr || a.rows == 0) {
    if (block_size > 0 && a.rows % block_size != 0) {
      fail(Fault::option, "block_size is {}, which does not divide the matrix's {} rows",
           block_size, a.rows);
    }
    const int components = std::max(block_size, 1);
    return (told ? told_layout(components) : layout_of_size(a, components)).map();
  }
  if (mesh->nodes == 0 || a.rows % mesh->nodes != 0 || a.rows / mesh->nodes > largest_block) {
    fail(Fault::mesh,
         "the mesh does not fit the matrix: it has {} nodes, and the matrix {} rows, which is not "
         "1 to {} for each node; if unknowns were removed, give a map of unknowns",
         mesh->nodes, a.rows, largest_block);
  }
  if (block_size > 0 && a.rows / mesh->nodes != block_size) {
    fail(Fault::mesh, "block_size is {}, but the matrix has {} rows for the mesh's {} nodes",
         block_size, a.rows, mesh->nodes);
  }
  return (told ? told_layout(a.rows / mesh->nodes) : layout_on_mesh(a, *mesh)).map();
}

UnknownMap detect_nodes(const CsrView& a, std::span<const char> is_dirichlet) {
  const double share = supervariable_share(a, is_dirichlet);
  const auto by_patterns = [&] { return nodes_among(a, group_supervariables(a, is_dirichlet)); };
  UnknownMap nodes = share >= threshold::certain_supervariables ? by_patterns() : UnknownMap();
  if (nodes.empty()) nodes = layout_from_values(a, a.rows).map();
  if (nodes.empty() && equal_extent_share(a, is_dirichlet) >= threshold::certain_supervariables)
    nodes = nodes_among(a, group_equal_extents(a, is_dirichlet));
  if (nodes.empty() && share >= threshold::likely_supervariables &&
      share < threshold::certain_supervariables)
    nodes = by_patterns();
  return nodes;
}

}  // namespace acmg
