#pragma once

#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"

namespace acmg {

/// The free unknowns in the order that the hierarchy works in. Callers never see this numbering.
/// Every inner node has the same number of unknowns; those that a node lacks are padding.
class Numbering {
 public:
  Numbering() = default;

  /// For one unknown a node: `order` lists the free rows.
  Numbering(Buffer<Index> order, Index rows);

  /// `order` lists the nodes of `map` that have a free unknown.
  Numbering(Buffer<Index> order, const UnknownMap& map, std::span<const char> is_dirichlet);

  [[nodiscard]] int block_size() const { return block_size_; }
  [[nodiscard]] bool rows_are_nodes() const { return inner_of_row_.empty(); }

  /// The caller's node of each inner node, and the way back; `none` for a node with no free
  /// unknown.
  [[nodiscard]] Indices outer_node() const { return outer_node_; }
  [[nodiscard]] Indices inner_node() const { return inner_node_; }

  /// The caller's row of each inner unknown, `none` for padding; and the way back.
  [[nodiscard]] Indices outer_row() const { return rows_are_nodes() ? outer_node_ : outer_row_; }
  [[nodiscard]] Indices inner_row() const { return rows_are_nodes() ? inner_node_ : inner_of_row_; }

 private:
  int block_size_ = 1;
  Buffer<Index> outer_node_;
  Buffer<Index> inner_node_;
  Buffer<Index> outer_row_;
  Buffer<Index> inner_of_row_;
};

}  // namespace acmg
