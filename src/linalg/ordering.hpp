#pragma once

#include "core/buffer.hpp"
#include "core/types.hpp"

namespace acmg {

/// A view of where a matrix has entries, as a directed graph.
struct Pattern {
  Indices start;  ///< [nodes + 1]
  Indices neighbour;

  [[nodiscard]] Index nodes() const { return count_of(start) - 1; }
};

/// Lists the nodes that are not `excluded` so that neighbours stand close together, front by front.
/// That makes memory access local, and is the order in which seeds are picked. A numbering that is
/// already local is kept; any other is replaced by breadth-first regions.
Buffer<Index> local_order(Pattern graph, std::span<const char> excluded);

/// For each of `size` indices, its place in `order`, or `none`.
Buffer<Index> positions_in(Indices order, Index size);

}  // namespace acmg
