#pragma once

#include <vector>

#include "mesh/cells.hpp"
#include "mesh/shape.hpp"

namespace acmg {

/// Cells joined through their faces, with the sizes that the skew rule needs.
struct CellGraph {
  Lists neighbours;
  Buffer<double> face_area;  ///< for each of neighbours.items
  std::vector<Extent> shapes;
};

CellGraph cell_graph(const Cells& cells, const Table& coordinates);

/// The graph of the macroelements. The faces between two of them become one.
CellGraph merge_cells(const CellGraph& graph, Indices macroelement_of, Index macroelements);

}  // namespace acmg
