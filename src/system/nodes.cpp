#include "system/nodes.hpp"

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "sparse/block_dispatch.hpp"

namespace acmg {
namespace {

UnknownMap interleaved(Index rows, int components) {
  if (components == 1) return {};
  return {components, tabulate<Index>(rows, [](Index i) { return i; })};
}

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

}  // namespace

UnknownMap group_rows(const Csr& a, const Mesh* mesh, const UnknownMap& map, int block_size,
                      int base) {
  if (!map.empty()) return completed(map, a.rows, base);
  if (mesh == nullptr || a.rows == 0) {
    if (block_size > 0 && a.rows % block_size != 0) {
      fail(Fault::option, "block_size is {}, which does not divide the matrix's {} rows",
           block_size, a.rows);
    }
    return interleaved(a.rows, std::max(block_size, 1));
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
  return interleaved(a.rows, a.rows / mesh->nodes);
}

}  // namespace acmg
