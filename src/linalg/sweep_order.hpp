#pragma once

#include <vector>

#include "core/parallel.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// The nodes of a slice, which are not coupled to each other and are relaxed at once.
inline constexpr int slice_lanes = 8;

/// The nodes that one thread sweeps: a block of hybrid Gauss-Seidel.
struct Stretch {
  Range nodes;
  Range slices;
  /// [part][slice]: where each slice's steps begin in a SlicedMatrix, and then the end.
  Buffer<Index> start;
};

/// The order in which Gauss-Seidel visits a level's nodes, which is also their order in its
/// vectors. The nodes are cut into stretches; a stretch into windows that stay in a cache; and a
/// window into colours of whole slices. Nothing in it depends on the number of threads.
///
/// A vector holds [slice][component][lane], and a node's place is that of its first component.
/// Lanes with no node hold zeros, as does the first slice of each stretch, for padding to point at.
struct SweepOrder {
  int block_size = 1;
  Index nodes = 0;
  Buffer<Index> node_at;  ///< [slices][slice_lanes]; `none` for padding
  std::vector<Stretch> stretches;

  [[nodiscard]] Index slices() const { return count_of(node_at) / slice_lanes; }
  [[nodiscard]] Index slice_length() const { return block_size * slice_lanes; }
  [[nodiscard]] Index vector_length() const { return slices() * slice_length(); }

  /// How many vectors are interleaved in an array.
  [[nodiscard]] int width_of(const auto& vectors) const {
    return count_of(vectors) > vector_length() ? batch_width : 1;
  }

  /// The node that has a component at this place, and which of all unknowns that is.
  [[nodiscard]] Index node_of(Index place) const {
    return node_at[place / slice_length() * slice_lanes + place % slice_lanes];
  }
  [[nodiscard]] Index unknown_of(Index place) const {
    const Index node = node_of(place);
    return node == none ? none : node * block_size + place / slice_lanes % block_size;
  }

  /// The place of each node.
  [[nodiscard]] Buffer<Index> places() const;

  /// Calls body(node, place) for each node, in parallel.
  template <class Body>
  void for_each_node(const Body& body) const {
    parallel_for(count_of(node_at), [&](Index k) {
      if (node_at[k] != none) body(node_at[k], k / slice_lanes * slice_length() + k % slice_lanes);
    });
  }

  /// From a value for each unknown, node after node, to a vector, and back. Empty stays empty.
  template <class T>
  [[nodiscard]] Buffer<T> to_places(const Buffer<T>& by_node, T padding) const {
    if (by_node.empty() && nodes > 0) return {};
    Buffer<T> placed = filled(vector_length(), padding);
    for_each_node([&](Index node, Index place) {
      for (int c = 0; c < block_size; ++c)
        placed[place + c * slice_lanes] = by_node[node * block_size + c];
    });
    return placed;
  }
  template <class T>
  [[nodiscard]] Buffer<T> to_nodes(const Buffer<T>& placed) const {
    if (placed.empty()) return {};
    Buffer<T> by_node(nodes * block_size);
    for_each_node([&](Index node, Index place) {
      for (int c = 0; c < block_size; ++c)
        by_node[node * block_size + c] = placed[place + c * slice_lanes];
    });
    return by_node;
  }
};

/// `a` has the diagonal first in each row.
SweepOrder order_for_sweeps(const Csr& a);

/// The same in so many stretches, each of under 40,000 unknowns.
SweepOrder order_in_stretches(const Csr& a, Index count);

/// The same order for a matrix of another pattern, such as the transpose.
SweepOrder with_pattern_of(const Csr& a, SweepOrder order);

}  // namespace acmg
