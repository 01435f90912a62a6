// Stretched cells tie the nodes along their short edges far more tightly than those along the long
// ones. That makes lines through a plate, and sections across a beam.
#pragma once

#include "core/lists.hpp"
#include "core/table.hpp"
#include "linalg/team.hpp"

namespace acmg {

struct Clusters {
  Lists nodes;
  /// For each, the energy of moving it as a whole over that of moving each node alone: about
  /// 1 / aspect^2.
  Buffer<double> energy;
};

/// Short edges are found from the `positions` of the nodes, or without those from `a`, and either
/// way confirmed in `a`. The first `translations` of the modes move the body without turning it.
/// With `only_layers` there are none unless they hold most nodes. They hold own nodes only.
Clusters find_clusters(const Csr& a, const Table& modes, int translations, const Table& positions,
                       bool only_layers, const Team& team);

/// For each node with a whole row, the other ends of its short edges; no lists where too few have
/// any.
Lists find_short_edges(const Csr& a, const Table& modes, int translations, const Table& positions,
                       const Team& team);

/// For each node, the first of all that such edges join it to.
Buffer<Index> join_short_edges(const Lists& near);

}  // namespace acmg
