#pragma once

#include "linalg/csr.hpp"

namespace acmg {

/// Packed, since the edges are the largest part of a setup's workspace.
struct [[gnu::packed]] Edge {
  static constexpr float full_strength = 32768;

  Index node;
  std::uint16_t fixed_point;

  /// In (0, 1]: the coupling over its row's largest. The edge's length is 1 / this.
  [[nodiscard]] float strength() const { return fixed_point / full_strength; }
};

/// The strong connections of a level: for each node, the neighbours on which it depends strongly.
class StrongGraph {
 public:
  /// Keeps the couplings whose strength, as RowStrength has it, is at least `threshold`. The matrix
  /// has the `values` on the pattern of `a`, which has the diagonal first in each row.
  StrongGraph(const Csr& a, ConstVector values, double threshold);

  [[nodiscard]] Index nodes() const { return count_of(row_sums); }
  std::span<const Edge> operator[](Index node) const {
    const Index piece = node >> piece_bits;
    const Edge* const edges = pieces_[piece].data();
    return {edges + start_[node + piece], edges + start_[node + piece + 1]};
  }

  Buffer<float> row_sums;  ///< that P should have: under 1 beside a constraint or with a reaction

 private:
  /// The edges of so many rows have an array of their own, which needs no count beforehand.
  static constexpr int piece_bits = 11;

  std::vector<Buffer<Edge>> pieces_;
  Buffer<Index> start_;  ///< within each piece, and then its end
};

}  // namespace acmg
