#include "analysis/nodes.hpp"

#include <cmath>

#include "analysis/entries.hpp"
#include "analysis/layout.hpp"
#include "analysis/supervariables.hpp"
#include "core/error.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/ordering.hpp"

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

/// Whether whole rows sum to zero where their own component's entries do not: then the twins are
/// values of one field, as within an element of high order.
bool is_one_field(const Csr& a, const UnknownMap& twins) {
  const Buffer<Index> place = positions_in(twins.rows, a.rows);
  int whole = 0;
  int own = 0;
  for (const Index row : sample_indices(a.rows, 64)) {
    double sum = 0;
    double own_sum = 0;
    for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
      sum += a.value[k];
      if ((place[a.column[k]] - place[row]) % twins.components == 0) own_sum += a.value[k];
    }
    const double nothing = 1e-5 * std::abs(value_at(a, row, row));
    whole += std::abs(sum) < nothing ? 1 : 0;
    own += std::abs(own_sum) < nothing ? 1 : 0;
  }
  return whole > 2 * own + 8;
}

}  // namespace

UnknownMap group_rows(const Csr& a, const Mesh* mesh, const UnknownMap& map, int block_size,
                      int base) {
  if (!map.empty()) return completed(map, a.rows, base);
  if (mesh == nullptr || a.rows == 0) {
    if (block_size > 0 && a.rows % block_size != 0) {
      fail(Fault::option, "block_size is {}, which does not divide the matrix's {} rows",
           block_size, a.rows);
    }
    return layout_of_size(a, std::max(block_size, 1)).map();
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
  return layout_on_mesh(a, *mesh).map();
}

UnknownMap detect_nodes(const Csr& a, std::span<const char> is_dirichlet) {
  const double twinned = sample_twins(a, is_dirichlet);
  if (twinned < 0.9) {
    UnknownMap regular = layout_from_values(a).map();
    if (!regular.empty() || twinned < 0.4) return regular;
  }
  UnknownMap twins = group_twins(a, is_dirichlet);
  if (twins.empty()) return twins;
  twins = completed(std::move(twins), a.rows, 0);
  return is_one_field(a, twins) ? UnknownMap() : twins;
}

}  // namespace acmg
