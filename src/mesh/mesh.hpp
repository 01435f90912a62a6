#pragma once

#include "core/lists.hpp"
#include "core/table.hpp"

namespace acmg {

/// Element connectivity, numbered from 0. Nothing may rely on the order of an element's nodes.
struct Mesh {
  int dimension = 0;  ///< of the elements; 0 where the caller did not say
  Index nodes = 0;
  Lists elements;     ///< a node of `none` has no unknown
  Table coordinates;  ///< [nodes][1 to 3], or empty
};

/// The matrix row of each unknown of each node.
struct UnknownMap {
  Index components = 1;
  Buffer<Index> rows;  ///< [nodes][components], `none` where there is no unknown

  [[nodiscard]] bool empty() const { return rows.empty(); }
  [[nodiscard]] Index nodes() const { return count_of(rows) / components; }
};

/// Copies and checks the caller's arrays, as acmg_mesh_create describes them.
Mesh mesh_from_arrays(int dimension, std::int64_t nodes, std::int64_t elements,
                      Index nodes_per_element, const Index* element_start,
                      const Index* element_nodes, int base);

}  // namespace acmg
