#pragma once

#include "core/parallel.hpp"

namespace acmg {

/// The free unknowns in the order that the hierarchy works in. Callers never see this numbering.
/// Every reduced node has the same number of unknowns; those that a node lacks are padding.
struct Numbering {
  int block_size = 1;

  /// The caller's row of each reduced unknown, `none` for padding; and the way back, `none` for a
  /// Dirichlet row. Unknowns go node by node during a setup, and after it by their SweepOrder.
  Buffer<Index> user_row;
  Buffer<Index> reduced_row;

  /// The same for nodes; empty where each row is a node.
  Buffer<Index> user_node;
  Buffer<Index> reduced_node;

  [[nodiscard]] bool rows_are_nodes() const { return reduced_node.empty(); }

  // These two need the unknowns to go node by node.
  [[nodiscard]] Indices user_nodes() const { return rows_are_nodes() ? user_row : user_node; }
  [[nodiscard]] Indices reduced_nodes() const {
    return rows_are_nodes() ? reduced_row : reduced_node;
  }

  /// The same nodes, with their unknowns in another order.
  [[nodiscard]] Numbering with_rows(Buffer<Index> rows) const {
    Buffer<Index> back = positions_in(rows, count_of(reduced_row));
    return {block_size, std::move(rows), std::move(back), user_node, reduced_node};
  }
};

}  // namespace acmg
