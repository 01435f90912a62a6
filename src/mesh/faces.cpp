#include "mesh/faces.hpp"

#include "core/parallel.hpp"
#include "mesh/build_lists.hpp"

namespace acmg {
namespace {

/// Finds the neighbours of one cell after another.
class FaceFinder {
 public:
  void append_neighbours(const Cells& cells, Index cell, Buffer<Index>& neighbours) {
    const Index uncounted = count_shared_nodes(cells, cell);
    const auto first = count_of(neighbours);
    for (const Index other : touching_) {
      if (std::exchange(shared_count_[other], 0) + uncounted < cells.dimension || other == cell)
        continue;
      find_shared_nodes(cells, cell, other, face_);
      // The edge of a second-order solid has as many nodes as a face, but more than two cells.
      if (count_of(face_) >= cells.dimension && cells.count_holding(face_) == 2) {
        neighbours.push_back(other);
      }
    }
    std::sort(neighbours.begin() + first, neighbours.end());
  }

 private:
  /// Returns how many hubs it left out.
  Index count_shared_nodes(const Cells& cells, Index cell) {
    shared_count_.resize(cells.size(), 0);
    touching_.clear();
    Index hubs = 0;
    for (const Index node : cells.nodes[cell]) {
      if (cells.valence(node) >= hub_valence) {
        ++hubs;
        continue;
      }
      for (const Index other : cells.at_node[node]) {
        if (shared_count_[other]++ == 0) touching_.push_back(other);
      }
    }
    return hubs;
  }

  std::vector<Index> shared_count_;
  std::vector<Index> touching_;
  std::vector<Index> face_;
};

}  // namespace

Lists face_neighbours(const Cells& cells) {
  PerThread<FaceFinder> finders;
  return build_lists(cells.size(), [&](Index cell, Buffer<Index>& neighbours) {
    finders.local().append_neighbours(cells, cell, neighbours);
  });
}

Index face_count(Index nodes, int dimension) {
  if (dimension == 2 && nodes == 4) return 4;
  if (dimension == 3 && (nodes == 5 || nodes == 6)) return 5;
  if (dimension == 3 && nodes == 8) return 6;
  return dimension + 1;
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

}  // namespace acmg
