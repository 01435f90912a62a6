#include "coarsening/refined/refined.hpp"

#include "coarsening/corner/thresholds.hpp"
#include "coarsening/refined/parent_mesh.hpp"
#include "core/error.hpp"
#include "mesh/shape.hpp"

namespace acmg {
namespace {

// ---- One patch, recognised by connectivity alone ----

/// The children that a uniform refinement makes of one element.
struct RefinementPatch {
  static constexpr int most_nodes = 27;

  SmallList<8> children;
  SmallList<8> vertices;  ///< in a child's node order, so conventions and orientation carry over
  SmallList<most_nodes> nodes;
  std::array<ParentVertices, most_nodes> parent_vertices;  ///< of each of `nodes`
};

using Children = SmallList<8>;

/// A simplex, and the one of its nodes that is off a given face.
struct Beyond {
  Index cell = none;
  Index apex = none;
};

Beyond beyond_face(const Cells& cells, Indices face, Index from) {
  const Index cell = from == none ? none : cells.other_holding(face, from);
  if (cell == none || cells.nodes[cell].size() != face.size() + 1) return {};
  const auto is_off_face = [&](Index node) { return std::ranges::find(face, node) == face.end(); };
  return {cell, *std::ranges::find_if(cells.nodes[cell], is_off_face)};
}

SmallList<8> opposite_face(const Cells& cells, Index cell, Index vertex) {
  SmallList<8> face;
  for (const Index node : cells.nodes[cell]) {
    if (node != vertex) face.push_back(node);
  }
  return face;
}

Children children_from(std::initializer_list<Index> found) {
  Children children;
  for (const Index cell : found) {
    if (cell == none || children.contains(cell)) return {};
    children.push_back(cell);
  }
  return children;
}

/// A central triangle, and one at each of its sides.
Children triangle_children(const Cells& cells, Index cell, Index vertex) {
  const auto side = opposite_face(cells, cell, vertex);
  const Beyond centre = beyond_face(cells, side, cell);
  const auto corner = [&](Index midpoint) {
    return beyond_face(cells, std::array{midpoint, centre.apex}, centre.cell).cell;
  };
  return children_from({cell, centre.cell, corner(side[0]), corner(side[1])});
}

/// Four tetrahedra around a diagonal of the central octahedron, and one at every other face of it.
Children tetrahedron_children(const Cells& cells, Index cell, Index vertex) {
  const auto face = opposite_face(cells, cell, vertex);
  const auto across = [&](Index from, Index a, Index b, Index c) {
    return beyond_face(cells, std::array{a, b, c}, from);
  };
  const Beyond first = beyond_face(cells, face, cell);
  if (first.cell == none) return {};
  const Index top = first.apex;
  for (Index k = 0; k < 3; ++k) {
    // The two other edges from the top lie in faces of the parent, and have 3, 5 or 6 tetrahedra.
    const Index bottom = face[k];
    if (cells.count_holding(std::array{top, bottom}) != 4) continue;
    const Index a = face[(k + 1) % 3];
    const Index b = face[(k + 2) % 3];
    const Beyond second = across(first.cell, top, bottom, b);
    const Beyond third = across(second.cell, top, bottom, second.apex);
    const Beyond fourth = across(third.cell, top, bottom, third.apex);
    if (fourth.apex != a) continue;
    return children_from({cell, first.cell, second.cell, third.cell, fourth.cell,
                          across(second.cell, top, b, second.apex).cell,
                          across(third.cell, bottom, second.apex, third.apex).cell,
                          across(fourth.cell, top, third.apex, a).cell});
  }
  return {};
}

/// Segments, quadrilaterals and hexahedra: all that meet at the node opposite the vertex.
Children box_children(const Cells& cells, Index cell, Index vertex) {
  const Index size = count_of(cells.nodes[cell]);
  for (const Index centre : cells.nodes[cell]) {
    if (centre == vertex || cells.valence(centre) != size ||
        cells.other_holding(std::array{vertex, centre}, cell) != none) {
      continue;
    }
    Children children;
    for (const Index child : cells.at_node[centre]) {
      if (count_of(cells.nodes[child]) != size) return {};
      children.push_back(child);
    }
    return children;
  }
  return {};
}

Index place_of(const RefinementPatch& patch, Index node) {
  return static_cast<Index>(std::ranges::find(patch.nodes, node) - patch.nodes.begin());
}

/// Lists the patch's nodes, which must number `expected`. A node in only one child is a vertex,
/// and a parent vertex of every node of that child.
bool find_parent_vertices(const Cells& cells, Index expected, RefinementPatch& patch) {
  std::array<Index, RefinementPatch::most_nodes> holders{};
  std::array<SmallList<8>, 8> places;
  for (Index k = 0; k < patch.children.size(); ++k) {
    for (const Index node : cells.nodes[patch.children[k]]) {
      const Index place = place_of(patch, node);
      if (place == expected) return false;
      if (holders[place]++ == 0) patch.nodes.push_back(node);
      places[k].push_back(place);
    }
  }
  const auto is_vertex = [&](Index place) { return holders[place] == 1; };
  for (const auto& child : places) {
    const auto vertices = std::ranges::count_if(child, is_vertex);
    if (vertices > 1) return false;
    if (vertices == 0) continue;
    const Index vertex = patch.nodes[*std::ranges::find_if(child, is_vertex)];
    for (const Index place : child) patch.parent_vertices[place].insert_in_order(vertex);
  }
  const auto is_mean = [](const ParentVertices& vertices) {
    return std::has_single_bit<unsigned>(vertices.size());
  };
  return std::all_of(patch.parent_vertices.begin(), patch.parent_vertices.begin() + expected,
                     is_mean);
}

/// Stretches a corner child over its parent: taken by their number of parent vertices, each of the
/// child's nodes brings exactly one new vertex.
bool find_vertices(Indices child, RefinementPatch& patch) {
  std::array<Index, 8> vertex_for{};
  SmallList<8> seen;
  for (Index size = 1; size <= count_of(child); size *= 2) {
    for (Index k = 0; k < count_of(child); ++k) {
      const ParentVertices& vertices = patch.parent_vertices[place_of(patch, child[k])];
      if (vertices.size() != size) continue;
      const auto is_new = [&](Index vertex) { return !seen.contains(vertex); };
      if (std::ranges::count_if(vertices, is_new) != 1) return false;
      vertex_for[k] = *std::ranges::find_if(vertices, is_new);
      seen.push_back(vertex_for[k]);
    }
  }
  for (Index k = 0; k < seen.size(); ++k) patch.vertices.push_back(vertex_for[k]);
  return seen.size() == count_of(child);
}

/// The patch of these children, if they have `nodes` nodes and `cell` is the one at `vertex`.
std::optional<RefinementPatch> patch_of(const Cells& cells, const Children& children, Index nodes,
                                        Index cell, Index vertex) {
  if (children.empty()) return std::nullopt;
  RefinementPatch patch;
  patch.children = children;
  const bool fits = find_parent_vertices(cells, nodes, patch) &&
                    patch.parent_vertices[place_of(patch, vertex)].size() == 1 &&
                    find_vertices(cells.nodes[cell], patch);
  return fits ? std::optional(patch) : std::nullopt;
}

/// Prisms and pyramids have no rule here.
bool is_refinable(const ReferenceShape& shape, Index nodes) {
  return shape.vertex_count() == nodes && shape.shape <= CellShape::hexahedron;
}

/// The patch in which `cell` is the child at the parent's vertex `vertex`, if there is one.
std::optional<RefinementPatch> patch_at(const Cells& cells, Index cell, Index vertex) {
  const Index nodes = count_of(cells.nodes[cell]);
  if (nodes == 1) return patch_of(cells, children_from({cell}), 1, cell, vertex);
  for (const ReferenceShape& shape : reference_shapes()) {
    if (!is_refinable(shape, nodes)) continue;
    const auto children = shape.shape == CellShape::triangle      ? triangle_children
                          : shape.shape == CellShape::tetrahedron ? tetrahedron_children
                                                                  : box_children;
    const Index patch_nodes = nodes + count_of(shape.midpoints);
    if (auto found = patch_of(cells, children(cells, cell, vertex), patch_nodes, cell, vertex))
      return found;
  }
  return std::nullopt;
}

bool has_refinement_rule(Index nodes) {
  const auto fits = [=](const ReferenceShape& shape) { return is_refinable(shape, nodes); };
  return nodes == 1 || std::ranges::any_of(reference_shapes(), fits);
}

/// Nodes of which at least one is a vertex of the cell's parent, if it has a parent; rising.
SmallList<8> possible_vertices(const Cells& cells, Index cell) {
  SmallList<8> possible;
  const Indices nodes = cells.nodes[cell];
  for (const Index node : nodes) possible.insert_in_order(node);
  if (nodes.size() != 3 && nodes.size() != 4) return possible;
  // An inner child of a simplex holds no vertex, but the child beyond one of its faces does.
  for (const Index node : nodes) {
    const Index apex = beyond_face(cells, opposite_face(cells, cell, node), cell).apex;
    if (apex != none && !possible.contains(apex)) possible.insert_in_order(apex);
  }
  return possible;
}

// ---- The patches of a whole mesh ----

/// One vertex of the parent settles a whole body: the cells at a vertex are corner children, and
/// their patches bring more vertices. So a few guesses for each body find the parent if it exists.
class PatchSearch {
 public:
  PatchSearch(const Cells& cells, const Table& coordinates)
      : cells_(cells), coordinates_(coordinates), partial_(cells) {}

  /// Finds the patches of the body that holds a cell, or else the cell that stopped the best
  /// guess.
  Index settle_body(Index cell) {
    if (partial_.parent_of[cell] != none) return none;
    Index misfit = cell;
    std::size_t most_settled = 0;
    // A ring has several parents by connectivity; prefer the one whose midpoints are in place.
    for (const bool check_midpoints : {true, false}) {
      if (check_midpoints && coordinates_.empty()) continue;
      for (const Index vertex : possible_vertices(cells_, cell)) {
        const Index parents = partial_.parents.size();
        const Index stopped_at = spread_from(vertex, check_midpoints);
        if (stopped_at == none && partial_.parent_of[cell] != none) return none;
        if (!check_midpoints && stopped_at != none && settled_cells_.size() > most_settled) {
          most_settled = settled_cells_.size();
          misfit = stopped_at;
        }
        undo(parents);
      }
    }
    return misfit;
  }

  PartialParent take_result() { return std::move(partial_); }

 private:
  /// Returns the first cell that fits no patch, or `none`.
  Index spread_from(Index first_vertex, bool check_midpoints) {
    settled_cells_.clear();
    settled_nodes_.clear();
    vertices_.assign(1, first_vertex);
    for (std::size_t next = 0; next < vertices_.size(); ++next) {
      const Index vertex = vertices_[next];
      for (const Index cell : cells_.at_node[vertex]) {
        if (partial_.parent_of[cell] != none) continue;
        const std::optional<RefinementPatch> patch = patch_at(cells_, cell, vertex);
        if (!patch || !agrees(*patch, check_midpoints)) return cell;
        record(*patch);
      }
    }
    return none;
  }

  [[nodiscard]] bool agrees(const RefinementPatch& patch, bool check_midpoints) const {
    for (Index k = 0; k < patch.nodes.size(); ++k) {
      const ParentVertices& known = partial_.parent_vertices[patch.nodes[k]];
      if (!known.empty() && known != patch.parent_vertices[k]) return false;
      if (known.empty() && check_midpoints &&
          midpoint_offset(coordinates_, patch.nodes[k], patch.parent_vertices[k]) >
              refined_threshold::exact_midpoint) {
        return false;
      }
    }
    return std::ranges::all_of(patch.children,
                               [&](Index child) { return partial_.parent_of[child] == none; });
  }

  void record(const RefinementPatch& patch) {
    for (const Index child : patch.children) {
      partial_.parent_of[child] = partial_.parents.size();
      settled_cells_.push_back(child);
    }
    partial_.parents.push_back(patch.vertices);
    for (Index k = 0; k < patch.nodes.size(); ++k) {
      const Index node = patch.nodes[k];
      if (!partial_.parent_vertices[node].empty()) continue;
      partial_.parent_vertices[node] = patch.parent_vertices[k];
      settled_nodes_.push_back(node);
      if (patch.parent_vertices[k].size() == 1) vertices_.push_back(node);
    }
  }

  /// Takes back the last guess, before which there were so many parents.
  void undo(Index parents) {
    for (const Index cell : settled_cells_) partial_.parent_of[cell] = none;
    for (const Index node : settled_nodes_) partial_.parent_vertices[node] = {};
    partial_.parents.start.resize(parents + 1);
    partial_.parents.items.resize(partial_.parents.start.back());
  }

  const Cells& cells_;
  const Table& coordinates_;
  PartialParent partial_;
  std::vector<Index> vertices_;  ///< the queue of the current guess
  std::vector<Index> settled_cells_;
  std::vector<Index> settled_nodes_;
};

ParentSearch undo_refinement(const Mesh& mesh, const Cells& cells) {
  for (Index cell = 0; cell < cells.size(); ++cell) {
    if (has_refinement_rule(count_of(cells.nodes[cell]))) continue;
    return {
        std::nullopt,
        fmt::format(
            "element {}, with {} nodes, is no triangle, quadrilateral, tetrahedron or hexahedron",
            cells.element[cell] + 1, cells.nodes[cell].size())};
  }
  PatchSearch search(cells, mesh.coordinates);
  for (Index cell = 0; cell < cells.size(); ++cell) {
    const Index misfit = search.settle_body(cell);
    if (misfit == none) continue;
    return {std::nullopt, fmt::format("element {} is not one of the {} parts of a larger element "
                                      "that was cut at its midpoints",
                                      cells.element[misfit] + 1, 1 << cells.dimension)};
  }
  return {parent_mesh(mesh, cells, search.take_result()), {}};
}

}  // namespace

ParentSearch find_parent(const Mesh& mesh) {
  const auto gap = std::ranges::find(mesh.elements.items, none);
  if (gap != mesh.elements.items.end()) {
    const auto& start = mesh.elements.start;
    const auto after = std::ranges::upper_bound(start, gap - mesh.elements.items.begin());
    return {std::nullopt,
            fmt::format("element {} has a node with no number, which hides the topology",
                        after - start.begin())};
  }
  const Cells cells = cells_of(mesh);
  if (cells.size() == cells.nodes.start.back()) return {std::nullopt, "no element joins two nodes"};
  return is_second_order(cells) ? reduce_to_vertices(mesh, cells) : undo_refinement(mesh, cells);
}

}  // namespace acmg
