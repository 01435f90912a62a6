#include "coarsening/corner/cell_graph.hpp"

#include <numbers>

#include "core/parallel.hpp"
#include "mesh/faces.hpp"
#include "mesh/shape.hpp"

namespace acmg {

double skew(const Extent& shape, int dimension) {
  using std::numbers::pi;
  if (dimension == 1 || !(shape.surface > 0)) return 1;
  if (dimension == 3) return shape.volume * 6 * std::sqrt(pi / shape.surface) / shape.surface;
  const double sides = std::max(shape.sides, 3);
  return shape.volume * 4 * sides * std::tan(pi / sides) / (shape.surface * shape.surface);
}

CellGraph cell_graph(const Cells& cells, const Table& coordinates) {
  CellGraph graph;
  graph.neighbours = face_neighbours(cells);
  graph.face_area.resize(graph.neighbours.items.size());
  graph.shapes.resize(cells.size());
  PerThread<std::vector<Index>> scratch;
  parallel_for(cells.size(), [&](Index cell) {
    std::vector<Index>& face = scratch.local();
    const Indices neighbours = graph.neighbours[cell];
    Extent& shape = graph.shapes[cell];
    shape.volume = measure(coordinates, cells.nodes[cell], cells.dimension);
    const Index faces = face_count(count_of(cells.nodes[cell]), cells.dimension);
    shape.sides = std::max(count_of(neighbours), faces);
    // The area of the faces that have no neighbour, which is exact for one such face.
    find_open_nodes(cells, cell, neighbours, face);
    if (!face.empty()) {
      shape.surface =
          (faces - count_of(neighbours)) * measure(coordinates, face, cells.dimension - 1);
    }
    for (Offset k = graph.neighbours.start[cell]; k < graph.neighbours.start[cell + 1]; ++k) {
      find_shared_nodes(cells, cell, graph.neighbours.items[k], face);
      graph.face_area[k] = measure(coordinates, face, cells.dimension - 1);
      shape.surface += graph.face_area[k];
    }
  });
  return graph;
}

CellGraph merge_cells(const CellGraph& graph, Indices macroelement_of, Index macroelements) {
  const Lists members = group_by_label(macroelement_of, macroelements);
  CellGraph merged;
  Buffer<Index> entry_of = filled(macroelements, none);
  for (Index macroelement = 0; macroelement < macroelements; ++macroelement) {
    const Index first_entry = count_of(merged.face_area);
    Extent shape;
    Index open_sides = 0;
    for (const Index cell : members[macroelement]) {
      shape.volume += graph.shapes[cell].volume;
      shape.surface += graph.shapes[cell].surface;
      open_sides =
          std::max(open_sides, graph.shapes[cell].sides - count_of(graph.neighbours[cell]));
      for (Offset k = graph.neighbours.start[cell]; k < graph.neighbours.start[cell + 1]; ++k) {
        const Index other = macroelement_of[graph.neighbours.items[k]];
        if (other == macroelement) {
          shape.surface -= graph.face_area[k];
          continue;
        }
        if (entry_of[other] < first_entry) {
          entry_of[other] = count_of(merged.face_area);
          merged.neighbours.items.push_back(other);
          merged.face_area.push_back(0);
        }
        merged.face_area[entry_of[other]] += graph.face_area[k];
      }
    }
    shape.sides = count_of(merged.face_area) - first_entry + open_sides;
    merged.neighbours.start.push_back(count_of(merged.face_area));
    merged.shapes.push_back(shape);
  }
  return merged;
}

}  // namespace acmg
