#include <array>
#include <limits>
#include <map>

#include "coarsening/corner/thresholds.hpp"
#include "coarsening/refined/parent_mesh.hpp"
#include "core/error.hpp"
#include "mesh/shape.hpp"

namespace acmg {
namespace {

constexpr Index most_slots = 27;

/// Fills the slots of one kind of second-order element with a cell's nodes, by backtracking. A slot
/// comes as soon as its vertices have, so that a wrong choice of vertices shows early.
class SlotMatcher {
 public:
  SlotMatcher(Index nodes, const Cells& cells, const Table& coordinates, PartialParent& partial)
      : cells_(cells), coordinates_(coordinates), partial_(partial) {
    const ReferenceShape& shape = *find_shape(cells.dimension, nodes);
    // Most codes list the vertices first.
    for (int v = 0; v < shape.vertex_count(); ++v) slots_.push_back({{v}, v});
    for (const Midpoint& midpoint :
         std::span(shape.midpoints).first(nodes - shape.vertex_count())) {
      slots_.push_back({shape.vertices_around(midpoint)});
    }
    std::ranges::stable_sort(slots_, {},
                             [](const Slot& s) { return std::ranges::max(s.vertices); });
  }

  /// Records the parent vertices of the cell's nodes, if it is such an element.
  bool match(Index cell) {
    nodes_ = cells_.nodes[cell];
    for (const double tolerance :
         {refined_threshold::exact_midpoint, refined_threshold::curved_midpoint,
          refined_threshold::bent_midpoint, any_offset}) {
      if (coordinates_.empty() && tolerance != any_offset) continue;
      tolerance_ = tolerance;
      steps_left_ = refined_threshold::most_matching_steps;
      if (fill(0, 0)) return true;
    }
    return false;
  }

 private:
  static constexpr double any_offset = std::numeric_limits<double>::infinity();

  struct Slot {
    std::vector<int> vertices;
    Index usual_position = 0;  ///< where the last cell had this node
  };

  /// Fills this slot and the later ones from the positions that are not among the bits of `taken`.
  bool fill(Index slot_index, std::uint32_t taken) {
    if (slot_index == count_of(slots_)) return true;
    if (--steps_left_ < 0) return false;
    Slot& slot = slots_[slot_index];
    const bool is_vertex = slot.vertices.size() == 1;
    ParentVertices vertices;
    if (!is_vertex) {
      for (const Index vertex : slot.vertices) vertices.insert_in_order(vertex_nodes_[vertex]);
    }
    const Index holders = is_vertex ? 0 : cells_.count_holding(vertices);
    SmallList<most_slots> tried;
    for (Index k = 0; k < count_of(nodes_); ++k) {
      const Index position = (slot.usual_position + k) % count_of(nodes_);
      const Index node = nodes_[position];
      const std::uint32_t bit = 1U << position;
      if ((taken & bit) != 0 || has_alike_among(tried, node)) continue;
      if (is_vertex ? partial_.parent_vertices[node].size() > 1
                    : !lies_between(node, vertices, holders))
        continue;
      if (is_vertex) {
        vertex_nodes_[slot.vertices[0]] = node;
        vertices = {};
        vertices.push_back(node);
      }
      if (fill(slot_index + 1, taken | bit)) {
        slot.usual_position = position;
        partial_.parent_vertices[node] = vertices;
        return true;
      }
      tried.push_back(node);
    }
    return false;
  }

  /// A midpoint is held by just those cells, `holders` in number, that hold all its vertices.
  [[nodiscard]] bool lies_between(Index node, const ParentVertices& vertices, Index holders) const {
    if (!partial_.parent_vertices[node].empty()) return partial_.parent_vertices[node] == vertices;
    const auto holds_vertices = [&](Index cell) {
      return std::ranges::all_of(vertices,
                                 [&](Index vertex) { return cells_.holds(cell, vertex); });
    };
    return cells_.valence(node) == holders &&
           std::ranges::all_of(cells_.at_node[node], holds_vertices) &&
           (tolerance_ == any_offset ||
            midpoint_offset(coordinates_, node, vertices) <= tolerance_);
  }

  /// Nodes that nothing tells apart would fail alike.
  [[nodiscard]] bool has_alike_among(Indices tried, Index node) const {
    return tolerance_ == any_offset && std::ranges::any_of(tried, [&](Index other) {
             return partial_.parent_vertices[other] == partial_.parent_vertices[node] &&
                    std::ranges::equal(cells_.at_node[other], cells_.at_node[node]);
           });
  }

  const Cells& cells_;
  const Table& coordinates_;
  PartialParent& partial_;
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
    const auto is_alike = [&](Index other) {
      return std::ranges::equal(cells.at_node[other], cells.at_node[nodes[k]]);
    };
    if (std::ranges::none_of(nodes.first(k), is_alike)) ++count;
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
    const Index nodes = count_of(cells.nodes[cell]);
    const ReferenceShape* shape = find_shape(cells.dimension, nodes);
    if (nodes > 1 && (shape == nullptr || nodes == shape->vertex_count())) return false;
  }
  return true;
}

ParentSearch reduce_to_vertices(const Mesh& mesh, const Cells& cells) {
  PartialParent partial(cells);
  std::map<Index, std::vector<Index>> cells_by_size;
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const Indices nodes = cells.nodes[cell];
    if (nodes.size() == 1) {
      partial.parent_vertices[nodes[0]].push_back(nodes[0]);
    } else {
      cells_by_size[count_of(nodes)].push_back(cell);
    }
  }
  for (auto& [size, same_kind] : cells_by_size) {
    put_clearest_first(cells, same_kind);
    SlotMatcher matcher(size, cells, mesh.coordinates, partial);
    for (const Index cell : same_kind) {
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
      if (partial.parent_vertices[node].size() == 1) vertices.push_back(node);
    }
    partial.parent_of[cell] = cell;
    partial.parents.push_back(vertices);
  }
  ParentMesh parent = parent_mesh(mesh, cells, std::move(partial));
  parent.second_order = true;
  return {std::move(parent), {}};
}

}  // namespace acmg
