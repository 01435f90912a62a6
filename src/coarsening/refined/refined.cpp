#include "coarsening/refined/refined.hpp"

#include "coarsening/refined/family.hpp"
#include "coarsening/refined/refinement_geometry.hpp"
#include "coarsening/refined/second_order.hpp"
#include "core/error.hpp"

namespace acmg {
namespace {

/// One vertex of the parent settles a whole body: the cells at a vertex are corner children, and
/// their families bring more vertices. So a few guesses for each body find the parent if it exists.
class FamilySearch {
 public:
  FamilySearch(const Cells& cells, const Table& coordinates)
      : cells_(cells), coordinates_(coordinates), ancestry_(cells) {}

  /// Finds the families of the body that holds a cell, or else the cell that stopped the best
  /// guess.
  Index settle_body(Index cell) {
    if (ancestry_.parent_of[cell] != none) return none;
    Index misfit = cell;
    std::size_t most_settled = 0;
    // A ring has several parents by connectivity; prefer the one whose midpoints are in place.
    for (const bool check_midpoints : {true, false}) {
      if (check_midpoints && coordinates_.empty()) continue;
      for (const Index vertex : possible_vertices(cells_, cell)) {
        const Index parents = ancestry_.parents.size();
        const Index stopped_at = spread_from(vertex, check_midpoints);
        if (stopped_at == none && ancestry_.parent_of[cell] != none) return none;
        if (!check_midpoints && stopped_at != none && settled_cells_.size() > most_settled) {
          most_settled = settled_cells_.size();
          misfit = stopped_at;
        }
        undo(parents);
      }
    }
    return misfit;
  }

  Ancestry take_result() { return std::move(ancestry_); }

 private:
  /// Returns the first cell that fits no family, or `none`.
  Index spread_from(Index first_vertex, bool check_midpoints) {
    settled_cells_.clear();
    settled_nodes_.clear();
    vertices_.assign(1, first_vertex);
    for (std::size_t next = 0; next < vertices_.size(); ++next) {
      const Index vertex = vertices_[next];
      for (const Index cell : cells_.at_node[vertex]) {
        if (ancestry_.parent_of[cell] != none) continue;
        const std::optional<Family> family = family_at(cells_, cell, vertex);
        if (!family || !agrees(*family, check_midpoints)) return cell;
        record(*family);
      }
    }
    return none;
  }

  [[nodiscard]] bool agrees(const Family& family, bool check_midpoints) const {
    for (Index k = 0; k < family.nodes.size(); ++k) {
      const Ends& known = ancestry_.ends[family.nodes[k]];
      if (!known.empty() && known != family.ends[k]) return false;
      if (known.empty() && check_midpoints &&
          midpoint_offset(coordinates_, family.nodes[k], family.ends[k]) > exact_midpoint_offset) {
        return false;
      }
    }
    return std::ranges::all_of(family.children,
                               [&](Index child) { return ancestry_.parent_of[child] == none; });
  }

  void record(const Family& family) {
    for (const Index child : family.children) {
      ancestry_.parent_of[child] = ancestry_.parents.size();
      settled_cells_.push_back(child);
    }
    ancestry_.parents.push_back(family.vertices);
    for (Index k = 0; k < family.nodes.size(); ++k) {
      const Index node = family.nodes[k];
      if (!ancestry_.ends[node].empty()) continue;
      ancestry_.ends[node] = family.ends[k];
      settled_nodes_.push_back(node);
      if (family.ends[k].size() == 1) vertices_.push_back(node);
    }
  }

  /// Takes back the last guess, before which there were so many parents.
  void undo(Index parents) {
    for (const Index cell : settled_cells_) ancestry_.parent_of[cell] = none;
    for (const Index node : settled_nodes_) ancestry_.ends[node] = {};
    ancestry_.parents.start.resize(parents + 1);
    ancestry_.parents.items.resize(ancestry_.parents.start.back());
  }

  const Cells& cells_;
  const Table& coordinates_;
  Ancestry ancestry_;
  std::vector<Index> vertices_;  ///< the queue of the current guess
  std::vector<Index> settled_cells_;
  std::vector<Index> settled_nodes_;
};

ParentSearch no_parent(std::string reason) {
  return {std::nullopt, std::move(reason)};
}

ParentSearch undo_refinement(const Mesh& mesh, const Cells& cells) {
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (has_refinement_rule(count_of(cells.nodes[cell]))) continue;
    return no_parent(fmt::format(
        "element {}, with {} nodes, is no triangle, quadrilateral, tetrahedron or hexahedron",
        cells.element[cell] + 1, cells.nodes[cell].size()));
  }
  FamilySearch search(cells, mesh.coordinates);
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const Index misfit = search.settle_body(cell);
    if (misfit == none) continue;
    return no_parent(fmt::format(
        "element {} is not one of the {} parts of a larger element that was cut at its midpoints",
        cells.element[misfit] + 1, 1 << cells.dimension));
  }
  return {parent_mesh(mesh, cells, search.take_result()), {}};
}

}  // namespace

ParentSearch find_parent(const Mesh& mesh) {
  const auto gap = std::ranges::find(mesh.elements.items, none);
  if (gap != mesh.elements.items.end()) {
    const auto& start = mesh.elements.start;
    const auto after = std::ranges::upper_bound(start, gap - mesh.elements.items.begin());
    return no_parent(fmt::format("element {} has a node with no number, which hides the topology",
                                 after - start.begin()));
  }
  const Cells cells = cells_of(mesh);
  if (cells.size() == cells.nodes.start.back()) return no_parent("no element joins two nodes");
  return is_second_order(cells) ? reduce_to_vertices(mesh, cells) : undo_refinement(mesh, cells);
}

}  // namespace acmg
