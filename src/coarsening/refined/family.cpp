#include "coarsening/refined/family.hpp"

#include <bit>

namespace acmg {
namespace {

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

Index place_of(const Family& family, Index node) {
  return static_cast<Index>(std::ranges::find(family.nodes, node) - family.nodes.begin());
}

/// Lists the family's nodes, which must number `expected`. A node in only one child is a vertex,
/// and an end of every node of that child.
bool find_ends(const Cells& cells, Index expected, Family& family) {
  std::array<Index, Family::most_nodes> holders{};
  std::array<SmallList<8>, 8> places;
  for (Index k = 0; k < family.children.size(); ++k) {
    for (const Index node : cells.nodes[family.children[k]]) {
      const Index place = place_of(family, node);
      if (place == expected) return false;
      if (holders[place]++ == 0) family.nodes.push_back(node);
      places[k].push_back(place);
    }
  }
  const auto is_vertex = [&](Index place) { return holders[place] == 1; };
  for (const auto& child : places) {
    const auto vertices = std::ranges::count_if(child, is_vertex);
    if (vertices > 1) return false;
    if (vertices == 0) continue;
    const Index vertex = family.nodes[*std::ranges::find_if(child, is_vertex)];
    for (const Index place : child) family.ends[place].insert_in_order(vertex);
  }
  const auto is_mean = [](const Ends& ends) { return std::has_single_bit<unsigned>(ends.size()); };
  return std::all_of(family.ends.begin(), family.ends.begin() + expected, is_mean);
}

/// Stretches a corner child over its parent: taken by their number of ends, each of the child's
/// nodes brings exactly one new vertex.
bool find_vertices(Indices child, Family& family) {
  std::array<Index, 8> vertex_for{};
  SmallList<8> seen;
  for (Index size = 1; size <= count_of(child); size *= 2) {
    for (Index k = 0; k < count_of(child); ++k) {
      const Ends& ends = family.ends[place_of(family, child[k])];
      if (ends.size() != size) continue;
      const auto is_new = [&](Index end) { return !seen.contains(end); };
      if (std::ranges::count_if(ends, is_new) != 1) return false;
      vertex_for[k] = *std::ranges::find_if(ends, is_new);
      seen.push_back(vertex_for[k]);
    }
  }
  for (Index k = 0; k < seen.size(); ++k) family.vertices.push_back(vertex_for[k]);
  return seen.size() == count_of(child);
}

struct RefinementRule {
  Index child_nodes;
  Index family_nodes;
  Children (*children)(const Cells&, Index cell, Index vertex);
};

Children point_child(const Cells& /*cells*/, Index cell, Index /*vertex*/) {
  return children_from({cell});
}

constexpr std::array<RefinementRule, 6> refinement_rules{{{1, 1, point_child},
                                                          {2, 3, box_children},
                                                          {3, 6, triangle_children},
                                                          {4, 9, box_children},
                                                          {4, 10, tetrahedron_children},
                                                          {8, 27, box_children}}};

}  // namespace

std::optional<Family> family_at(const Cells& cells, Index cell, Index vertex) {
  for (const RefinementRule& rule : refinement_rules) {
    if (rule.child_nodes != count_of(cells.nodes[cell])) continue;
    const Children children = rule.children(cells, cell, vertex);
    if (children.empty()) continue;
    Family family;
    family.children = children;
    if (find_ends(cells, rule.family_nodes, family) &&
        family.ends[place_of(family, vertex)].size() == 1 &&
        find_vertices(cells.nodes[cell], family)) {
      return family;
    }
  }
  return std::nullopt;
}

bool has_refinement_rule(Index nodes) {
  return std::ranges::any_of(refinement_rules,
                             [=](const RefinementRule& rule) { return rule.child_nodes == nodes; });
}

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

}  // namespace acmg
