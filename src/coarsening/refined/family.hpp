// The children that a uniform refinement makes of one element, recognised by connectivity alone.
#pragma once

#include <array>
#include <optional>

#include "coarsening/refined/ancestry.hpp"

namespace acmg {

struct Family {
  static constexpr int most_nodes = 27;

  SmallList<8> children;
  SmallList<8>
      vertices;  ///< in the node order of a child, so conventions and orientation carry over
  SmallList<most_nodes> nodes;
  std::array<Ends, most_nodes> ends;  ///< of each of `nodes`
};

/// The family in which `cell` is the child at the parent's vertex `vertex`, if there is one.
std::optional<Family> family_at(const Cells& cells, Index cell, Index vertex);

/// Whether family_at knows an element of this many nodes.
bool has_refinement_rule(Index nodes);

/// Nodes of which at least one is a vertex of the cell's parent, if it has a parent; rising.
SmallList<8> possible_vertices(const Cells& cells, Index cell);

}  // namespace acmg
