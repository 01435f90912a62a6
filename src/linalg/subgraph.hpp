#pragma once

#include <vector>

#include "linalg/csr.hpp"

namespace acmg {

/// One thread's means to search among a few nodes of a matrix, which it numbers from 0.
class Subgraph {
 public:
  void assign(const Csr& a, Indices nodes);

  /// Searches breadth first from `source`, up to so many edges away. Returns the nodes as reached.
  Indices search(Index source, Index reach = INT32_MAX);

  /// In the last search, of a node that it reached.
  [[nodiscard]] Index distance(Index node) const { return distance_[node]; }

  /// Reverse Cuthill-McKee order, which keeps each row's entries near the diagonal.
  std::vector<Index> narrow_order();

 private:
  Buffer<Index> number_;  ///< `none` for all of the matrix's nodes between calls
  std::vector<Index> start_;
  std::vector<Index> neighbours_;
  std::vector<Index> distance_;
  std::vector<Index> reached_;
};

}  // namespace acmg
