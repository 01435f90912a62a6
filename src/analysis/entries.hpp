#pragma once

#include <algorithm>

#include "linalg/csr.hpp"

namespace acmg {

/// Where entry (i, j) is stored, or `none`.
inline Index find_entry(const Csr& a, Index i, Index j) {
  const Indices columns = a.columns_of(i);
  // A long row is nearly always in order, and reading it through for each of its neighbours would
  // take quadratic time.
  constexpr std::size_t long_row = 128;
  auto found = columns.size() > long_row ? std::lower_bound(columns.begin(), columns.end(), j)
                                         : columns.end();
  if (found == columns.end() || *found != j) found = std::find(columns.begin(), columns.end(), j);
  return found == columns.end() ? none : a.start[i] + static_cast<Index>(found - columns.begin());
}

/// a_ij; of a block, the coupling of `component` to itself.
inline double value_at(const Csr& a, Index i, Index j, int component = 0) {
  const Index entry = find_entry(a, i, j);
  return entry == none ? 0.0 : a.block_at(entry)[component * (a.block.width + 1)];
}

/// The diagonal entry of an unknown, in a matrix with the diagonal first in each row.
inline double leading_diagonal(const Csr& a, Index node, int component) {
  return a.block_at(a.start[node])[component * (a.block.width + 1)];
}

/// A row of a scalar matrix, with its zeros.
Buffer<double> dense_row(const Csr& a, Index row);

/// |A| |x| for a scalar matrix: the size of the terms whose rounding is in A x.
Buffer<double> magnitudes_of_product(const Csr& a, ConstVector x);

/// Adds to an orthonormal basis the part of `vector` outside it, if that is over `least` of it.
bool extend_basis(std::vector<Buffer<double>>& basis, Buffer<double> vector, double least);

/// One index from each of `most` even parts of 0, ..., size - 1, off any grid's rhythm.
Buffer<Index> sample_indices(Index size, Index most);

}  // namespace acmg
