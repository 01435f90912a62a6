#include "mesh/faces.hpp"

#include "core/build_lists.hpp"
#include "core/parallel.hpp"
#include "mesh/shape.hpp"

namespace acmg {

Lists face_neighbours(const Cells& cells) {
  struct Scratch {
    std::vector<Index> shared_count, touching, face;
  };
  PerThread<Scratch> scratch;
  return build_lists(cells.size(), [&](Index cell, std::vector<Index>& neighbours) {
    auto& [shared_count, touching, face] = scratch.local();
    shared_count.resize(cells.size(), 0);
    touching.clear();
    Index hubs = 0;  // their cells are not counted, and any of them may be shared
    for (const Index node : cells.nodes[cell]) {
      if (cells.valence(node) >= hub_valence) {
        ++hubs;
        continue;
      }
      for (const Index other : cells.at_node[node]) {
        if (shared_count[other]++ == 0) touching.push_back(other);
      }
    }
    for (const Index other : touching) {
      if (std::exchange(shared_count[other], 0) + hubs < cells.dimension || other == cell) continue;
      find_shared_nodes(cells, cell, other, face);
      // The edge of a second-order solid has as many nodes as a face, but more than two cells.
      if (count_of(face) >= cells.dimension && cells.count_holding(face) == 2) {
        neighbours.push_back(other);
      }
    }
    std::ranges::sort(neighbours);
  });
}

Index face_count(Index nodes, int dimension) {
  const ReferenceShape* shape = find_shape(dimension, nodes, 1);
  return shape != nullptr ? count_of(shape->facets) : dimension + 1;
}

void find_shared_nodes(const Cells& cells, Index cell, Index other, std::vector<Index>& shared) {
  shared.clear();
  for (const Index node : cells.nodes[cell]) {
    if (cells.holds(other, node)) shared.push_back(node);
  }
}

void find_open_nodes(const Cells& cells, Index cell, Indices neighbours, std::vector<Index>& open) {
  open.clear();
  if (count_of(neighbours) >= face_count(count_of(cells.nodes[cell]), cells.dimension)) return;
  for (const Index node : cells.nodes[cell]) {
    const auto closed_faces =
        std::ranges::count_if(neighbours, [&](Index other) { return cells.holds(other, node); });
    if (closed_faces < cells.dimension) open.push_back(node);
  }
}

Buffer<std::uint8_t> boundary_nodes(const Cells& cells, const Lists& neighbours) {
  Buffer<std::uint8_t> on_boundary(cells.at_node.size(), 0);
  std::vector<Index> open;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    find_open_nodes(cells, cell, neighbours[cell], open);
    for (const Index node : open) on_boundary[node] = 1;
  }
  return on_boundary;
}

double lattice_share(const Mesh& mesh) {
  const Cells cells = cells_of(mesh);
  const auto on_boundary = boundary_nodes(cells, face_neighbours(cells));
  Index interior = 0;
  Index regular = 0;
  for (Index node = 0; node < mesh.nodes; ++node) {
    if (on_boundary[node] != 0 || cells.valence(node) == 0) continue;
    const auto fits = [&](Index cell) {
      const ReferenceShape* shape = find_shape(cells.dimension, count_of(cells.nodes[cell]), 1);
      return shape != nullptr && cells.valence(node) == shape->lattice_valence;
    };
    ++interior;
    if (std::ranges::all_of(cells.at_node[node], fits)) ++regular;
  }
  return interior == 0 ? 1.0 : static_cast<double>(regular) / interior;
}

}  // namespace acmg
