#pragma once

#include <vector>

#include "core/function_ref.hpp"
#include "core/lists.hpp"

namespace acmg {

struct WeightedGraph {
  Lists neighbours;
  Buffer<double> length;  ///< of each of neighbours.items; not negative
};

/// Dijkstra's search, many times over small parts of a large graph: each costs only what it
/// reaches.
class ShortestPaths {
 public:
  using StepFilter = FunctionRef<bool(Index from, Index to)>;

  /// Returns the vertices that permitted steps reach from the sources, nearest first. They and
  /// their distances last until the next search.
  Indices search(const WeightedGraph& graph, Indices sources, StepFilter may_step);

  [[nodiscard]] double distance(Index reached) const { return distance_[reached]; }

 private:
  std::vector<Index> reached_;
  std::vector<double> distance_;
  std::vector<int> colour_;
  std::vector<std::size_t> heap_place_;
};

}  // namespace acmg
