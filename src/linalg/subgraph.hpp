#pragma once

#include <vector>

#include "linalg/csr.hpp"

namespace acmg {

/// Numbers a few nodes of a matrix from 0. For one thread.
class LocalNumbers {
 public:
  /// Calls visit(k, l, entry) for each entry in the row of nodes[k]. Its column is nodes[l], or l
  /// is `none`.
  template <class Visit>
  void for_each_entry(const Csr& a, Indices nodes, const Visit& visit) {
    number_.resize(a.rows, none);
    for (Index k = 0; k < count_of(nodes); ++k) number_[nodes[k]] = k;
    for (Index k = 0; k < count_of(nodes); ++k) {
      for (Offset entry = a.start[nodes[k]], end = a.start[nodes[k] + 1]; entry < end; ++entry)
        visit(k, number_[a.column[entry]], entry);
    }
    for (const Index node : nodes) number_[node] = none;
  }

 private:
  Buffer<Index> number_;  ///< `none` for all of the matrix's nodes between calls
};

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
  LocalNumbers numbers_;
  std::vector<Index> start_;
  std::vector<Index> neighbours_;
  std::vector<Index> distance_;
  std::vector<Index> reached_;
};

}  // namespace acmg
