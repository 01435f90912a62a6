#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "coarsening/refined/refined.hpp"
#include "core/types.hpp"
#include "mesh/cells.hpp"

namespace acmg {

/// Up to Capacity indices, without an allocation. The user keeps within the capacity.
template <int Capacity>
class SmallList {
 public:
  void push_back(Index item) { items_[size_++] = item; }
  /// Adds an item to a rising list.
  void insert_in_order(Index item) {
    Index place = size_++;
    for (; place > 0 && items_[place - 1] > item; --place) items_[place] = items_[place - 1];
    items_[place] = item;
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] bool contains(Index item) const { return std::find(begin(), end(), item) != end(); }
  [[nodiscard]] const Index* begin() const { return items_.data(); }
  [[nodiscard]] const Index* end() const { return items_.data() + size_; }
  Index operator[](Index place) const { return items_[place]; }
  bool operator==(const SmallList& other) const { return std::ranges::equal(*this, other); }

 private:
  std::array<Index, Capacity> items_{};
  Index size_ = 0;
};

/// The vertices whose mean a node is, rising. A vertex has only itself.
using ParentVertices = SmallList<8>;

/// A parent mesh while it is being found, in the fine mesh's node numbers.
struct PartialParent {
  explicit PartialParent(const Cells& cells)
      : parent_vertices(cells.at_node.size()), parent_of(cells.size(), none) {}

  std::vector<ParentVertices> parent_vertices;  ///< of each node; empty until known
  Buffer<Index> parent_of;                      ///< of each cell
  Lists parents;                                ///< the vertices of each
};

/// Numbers the vertices, and makes a mesh of the parents.
ParentMesh parent_mesh(const Mesh& mesh, const Cells& cells, PartialParent partial);

/// |x - m| / mean |x_v - m| for a node at x, where m is the mean of its parent vertices x_v.
double midpoint_offset(const Table& coordinates, Index node, Indices vertices);

/// Whether every cell has as many nodes as a second-order element of the mesh's dimension.
bool is_second_order(const Cells& cells);

/// The mesh of the vertices of second-order cells, whatever the order of their nodes. Connectivity
/// tells a vertex from a midpoint, except where the same cells hold both. There coordinates decide,
/// or else the node order of the other cells.
ParentSearch reduce_to_vertices(const Mesh& mesh, const Cells& cells);

}  // namespace acmg
