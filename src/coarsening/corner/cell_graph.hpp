#pragma once

#include <vector>

#include "mesh/cells.hpp"

namespace acmg {

/// The size of an element or of a union of elements. In 2D the volume is an area, and the surface a
/// perimeter.
struct Extent {
  double volume = 0;
  double surface = 0;
  Index sides = 0;
};

/// The volume over that of the regular polygon with as many sides (in 3D, the ball) and the same
/// surface: 1 is round and 0 is flat.
double skew(const Extent& shape, int dimension);

/// Cells joined through their faces, with the sizes that the skew rule needs.
struct CellGraph {
  Lists neighbours;
  Buffer<double> face_area;  ///< for each of neighbours.items
  std::vector<Extent> shapes;
};

CellGraph cell_graph(const Cells& cells, const Table& coordinates);

/// The graph of the macroelements. The faces between two of them become one.
CellGraph merge_cells(const CellGraph& graph, Indices macroelement_of, Index macroelements);

struct CellPartition {
  Index macroelements = 0;
  Buffer<Index> macroelement_of;  ///< each cell
};

/// Grows face-connected macroelements of about `target_size` cells, one after another, by
/// breadth-first search under the skew rule. Leftovers may bring one to three times that size.
CellPartition grow_by_skew(const Cells& cells, const CellGraph& graph, Index target_size);

}  // namespace acmg
