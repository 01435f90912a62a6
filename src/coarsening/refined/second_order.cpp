#include "coarsening/refined/second_order.hpp"

#include <array>
#include <limits>
#include <string_view>

#include "coarsening/refined/ancestry.hpp"
#include "coarsening/refined/refinement_geometry.hpp"
#include "core/error.hpp"

namespace acmg {
namespace {

/// The nodes of an element, each written as the vertices whose mean it is. A node comes as soon as
/// its vertices have, so that a wrong choice of vertices shows early.
struct ReferenceElement {
  int dimension;
  std::string_view slots;

  [[nodiscard]] constexpr Index nodes() const {
    return static_cast<Index>(std::ranges::count(slots, ' ')) + 1;
  }
};

constexpr std::array<ReferenceElement, 11> reference_elements{{
    {1, "0 1 01"},
    {2, "0 1 01 2 12 02"},
    {2, "0 1 01 2 12 3 23 03"},
    {2, "0 1 01 2 12 3 23 03 0123"},
    {3, "0 1 01 2 12 02 3 03 13 23"},
    {3, "0 1 01 2 12 3 23 03 4 04 14 24 34"},
    {3, "0 1 01 2 12 3 23 03 0123 4 04 14 24 34"},
    {3, "0 1 01 2 12 02 3 03 4 14 34 5 25 35 45"},
    {3, "0 1 01 2 12 02 3 03 4 14 34 0134 5 25 35 45 1245 0235"},
    {3, "0 1 01 2 12 3 23 03 4 04 5 15 45 6 26 56 7 37 47 67"},
    {3,
     "0 1 01 2 12 3 23 03 0123 4 04 5 15 45 0145 6 26 56 1256 7 37 47 67 2367 0347 4567 01234567"},
}};

constexpr Index most_slots = 27;

/// The reference element that has as many nodes as a cell, or `none`.
Index kind_of(const Cells& cells, Index cell) {
  static const auto sizes = [] {
    std::array<Index, reference_elements.size()> result{};
    std::ranges::transform(reference_elements, result.begin(), &ReferenceElement::nodes);
    return result;
  }();
  for (Index kind = 0; kind < count_of(sizes); ++kind) {
    if (reference_elements[kind].dimension == cells.dimension &&
        sizes[kind] == count_of(cells.nodes[cell])) {
      return kind;
    }
  }
  return none;
}

/// Fills the slots of one reference element with a cell's nodes, by backtracking.
class SlotMatcher {
 public:
  SlotMatcher(const ReferenceElement& reference, const Cells& cells, const Table& coordinates,
              Ancestry& ancestry)
      : cells_(cells), coordinates_(coordinates), ancestry_(ancestry), slots_(1) {
    for (const char letter : reference.slots) {
      if (letter == ' ') {
        slots_.emplace_back();
      } else {
        slots_.back().vertices.push_back(letter - '0');
      }
    }
    // Most codes list the vertices first.
    for (Slot& slot : slots_)
      slot.usual_position = slot.vertices.size() == 1 ? slot.vertices[0] : 0;
  }

  /// Records the ends of the cell's nodes, if it is such an element.
  bool match(Index cell) {
    nodes_ = cells_.nodes[cell];
    for (const double tolerance : {exact_midpoint_offset, 0.1, 0.5, any_offset}) {
      if (coordinates_.empty() && tolerance != any_offset) continue;
      tolerance_ = tolerance;
      steps_left_ = most_steps;
      if (fill(0, 0)) return true;
    }
    return false;
  }

 private:
  static constexpr double any_offset = std::numeric_limits<double>::infinity();
  static constexpr int most_steps = 100'000;

  struct Slot {
    SmallList<8> vertices;
    Index usual_position = 0;  ///< where the last cell had this node
  };

  /// Fills this slot and the later ones from the positions that are not among the bits of `taken`.
  bool fill(Index slot_index, std::uint32_t taken) {
    if (slot_index == count_of(slots_)) return true;
    if (--steps_left_ < 0) return false;
    Slot& slot = slots_[slot_index];
    const bool is_vertex = slot.vertices.size() == 1;
    Ends ends;
    if (!is_vertex) {
      for (const Index vertex : slot.vertices) ends.insert_in_order(vertex_nodes_[vertex]);
    }
    const Index holders = is_vertex ? 0 : cells_.count_holding(ends);
    SmallList<most_slots> tried;
    for (Index k = 0; k < count_of(nodes_); ++k) {
      const Index position = (slot.usual_position + k) % count_of(nodes_);
      const Index node = nodes_[position];
      const std::uint32_t bit = 1U << position;
      if ((taken & bit) != 0 || has_twin_among(tried, node)) continue;
      if (is_vertex ? ancestry_.ends[node].size() > 1 : !lies_between(node, ends, holders))
        continue;
      if (is_vertex) {
        vertex_nodes_[slot.vertices[0]] = node;
        ends = {};
        ends.push_back(node);
      }
      if (fill(slot_index + 1, taken | bit)) {
        slot.usual_position = position;
        ancestry_.ends[node] = ends;
        return true;
      }
      tried.push_back(node);
    }
    return false;
  }

  /// A midpoint is held by just those cells, `holders` in number, that hold all of its ends.
  [[nodiscard]] bool lies_between(Index node, const Ends& ends, Index holders) const {
    if (!ancestry_.ends[node].empty()) return ancestry_.ends[node] == ends;
    const auto holds_ends = [&](Index cell) {
      return std::ranges::all_of(ends, [&](Index end) { return cells_.holds(cell, end); });
    };
    return cells_.valence(node) == holders &&
           std::ranges::all_of(cells_.at_node[node], holds_ends) &&
           (tolerance_ == any_offset || midpoint_offset(coordinates_, node, ends) <= tolerance_);
  }

  /// Nodes that nothing tells apart would fail alike.
  [[nodiscard]] bool has_twin_among(Indices tried, Index node) const {
    return tolerance_ == any_offset && std::ranges::any_of(tried, [&](Index other) {
             return ancestry_.ends[other] == ancestry_.ends[node] &&
                    std::ranges::equal(cells_.at_node[other], cells_.at_node[node]);
           });
  }

  const Cells& cells_;
  const Table& coordinates_;
  Ancestry& ancestry_;
  std::vector<Slot> slots_;
  Indices nodes_;
  std::array<Index, 8> vertex_nodes_{};
  double tolerance_ = any_offset;
  int steps_left_ = 0;
};

/// How many of a cell's nodes connectivity can tell apart.
Index distinguishable_nodes(const Cells& cells, Index cell) {
  const Indices nodes = cells.nodes[cell];
  Index count = 0;
  for (Index k = 0; k < count_of(nodes); ++k) {
    const auto is_twin = [&](Index other) {
      return std::ranges::equal(cells.at_node[other], cells.at_node[nodes[k]]);
    };
    if (std::ranges::none_of(nodes.first(k), is_twin)) ++count;
  }
  return count;
}

/// Moves to the front the cell that shows the order of nodes most clearly.
void put_clearest_first(const Cells& cells, std::span<Index> same_kind) {
  Index most = 0;
  for (Index& cell : same_kind) {
    if (most == count_of(cells.nodes[cell])) return;
    const Index count = distinguishable_nodes(cells, cell);
    if (count > most) std::swap(cell, same_kind.front());
    most = std::max(most, count);
  }
}

}  // namespace

bool is_second_order(const Cells& cells) {
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (kind_of(cells, cell) == none && cells.nodes[cell].size() > 1) return false;
  }
  return true;
}

ParentSearch reduce_to_vertices(const Mesh& mesh, const Cells& cells) {
  Ancestry ancestry(cells);
  std::array<std::vector<Index>, reference_elements.size()> cells_by_kind;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const Indices nodes = cells.nodes[cell];
    if (nodes.size() == 1) {
      ancestry.ends[nodes[0]].push_back(nodes[0]);
    } else {
      cells_by_kind[kind_of(cells, cell)].push_back(cell);
    }
  }
  for (Index kind = 0; kind < count_of(cells_by_kind); ++kind) {
    put_clearest_first(cells, cells_by_kind[kind]);
    SlotMatcher matcher(reference_elements[kind], cells, mesh.coordinates, ancestry);
    for (const Index cell : cells_by_kind[kind]) {
      if (matcher.match(cell)) continue;
      return {std::nullopt,
              fmt::format("the {} nodes of element {} are not the vertices and midpoints of a "
                          "second-order element that fits its neighbours",
                          cells.nodes[cell].size(), cells.element[cell] + 1)};
    }
  }
  for (Index cell = 0; cell < cells.size(); ++cell) {
    SmallList<8> vertices;
    for (const Index node : cells.nodes[cell]) {
      if (ancestry.ends[node].size() == 1) vertices.push_back(node);
    }
    ancestry.parent_of[cell] = cell;
    ancestry.parents.push_back(vertices);
  }
  ParentMesh parent = parent_mesh(mesh, cells, std::move(ancestry));
  parent.second_order = true;
  return {std::move(parent), {}};
}

}  // namespace acmg
