#pragma once

#include "analysis/row_strength.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// One edge for each node of a slice: eight consecutive nodes. A node that has run out of edges has
/// one of strength 0 to the slice's first node.
struct EdgeStep {
  static constexpr float full_strength = 32768;

  std::array<Index, word_lanes> node;
  std::array<std::uint16_t, word_lanes> fixed_point;

  /// In (0, 1]: the coupling over its row's largest. The edge's length is 1 / this.
  [[nodiscard]] float strength(int lane) const { return fixed_point[lane] / full_strength; }
  [[nodiscard]] Lanes<float> strengths() const {
    return Lanes<float>::load(fixed_point.data()) * Lanes<float>::all(1 / full_strength);
  }
};

/// The strong connections of a level: for each node, the neighbours on which it depends strongly.
/// The edges of a slice are interleaved, so that most passes take its nodes at once.
class StrongGraph {
 public:
  /// Keeps the couplings that the rule finds strong. The matrix has the `values` on the pattern of
  /// `a`, which has the diagonal first in each row.
  StrongGraph(const Csr& a, ConstVector values, StrengthRule rule);

  [[nodiscard]] Index nodes() const { return nodes_; }
  [[nodiscard]] Index slices() const { return count_of(steps_); }
  [[nodiscard]] Index degree(Index node) const { return degree_[node]; }
  [[nodiscard]] std::span<const EdgeStep> steps(Index slice) const { return steps_[slice]; }

  /// Calls visit(neighbour, strength).
  template <class Visit>
  void for_each_edge(unsigned node, const Visit& visit) const {
    for (const EdgeStep& step : steps_[node / word_lanes].first(degree_[node]))
      visit(step.node[node % word_lanes], step.strength(node % word_lanes));
  }

  /// How many slices are worth a task.
  [[nodiscard]] Index grain() const { return grain_; }

  /// That P should have: under 1 beside a constraint or with a reaction. For whole slices.
  Buffer<float> row_sums;

 private:
  Index find_edges(const Csr& a, ConstVector values, Index slice, EdgeStep* steps);

  StrengthRule rule_;
  Index nodes_;
  Index grain_;
  Buffer<Index> degree_;
  Buffer<std::span<const EdgeStep>> steps_;
  std::vector<Buffer<EdgeStep>> pieces_;  ///< one for each task, which needs no count beforehand
};

}  // namespace acmg
