#include "mesh/lattice.hpp"

#include "mesh/faces.hpp"

namespace acmg {
namespace {

/// How many elements of this many nodes meet at an interior node of a structured mesh.
Index lattice_valence(Index nodes, int dimension) {
  if (dimension == 2 && nodes == 3) return 6;
  if (dimension == 3 && nodes == 4) return 24;
  return nodes;
}

}  // namespace

double lattice_share(const Mesh& mesh) {
  const Cells cells = cells_of(mesh);
  const auto on_boundary = boundary_nodes(cells, face_neighbours(cells));
  Index interior = 0;
  Index regular = 0;
  for (Index node = 0; node < mesh.nodes; ++node) {
    if (on_boundary[node] != 0 || cells.valence(node) == 0) continue;
    const auto fits = [&](Index cell) {
      return cells.valence(node) == lattice_valence(count_of(cells.nodes[cell]), cells.dimension);
    };
    ++interior;
    if (std::ranges::all_of(cells.at_node[node], fits)) ++regular;
  }
  return interior == 0 ? 1.0 : static_cast<double>(regular) / interior;
}

}  // namespace acmg
