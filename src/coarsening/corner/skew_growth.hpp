#pragma once

#include "coarsening/corner/cell_graph.hpp"

namespace acmg {

struct CellPartition {
  Index macroelements = 0;
  Buffer<Index> macroelement_of;  ///< each cell
};

/// Grows face-connected macroelements of about `target_size` cells, one after another, by
/// breadth-first search under the skew rule. Leftovers may bring one to three times that size.
CellPartition grow_by_skew(const Cells& cells, const CellGraph& graph, Index target_size);

}  // namespace acmg
