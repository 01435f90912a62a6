#pragma once

#include "transform/system_transform.hpp"

namespace acmg {

/// Some of the caller's rows as a vector of their own, in the caller's units. A Dirichlet row
/// among them holds zero.
class Field {
 public:
  Field(Indices rows, const ReducedSpace& space);

  Buffer<double> values;

  /// From the right-hand side of the level's equations, and to its solution.
  void read(const SlicedMatrix& a, SlicedVector& b);
  void write(SlicedVector& x) const;

  /// Serves the transposed level from now on.
  void transpose() { std::swap(row_unit_, column_unit_); }

  /// Appends vectors of this field, one a row, to those of the level.
  void append_placed(const Csr& vectors, bool left, Csr& placed) const;

 private:
  Buffer<Index> place_;
  Index level_length_;
  Buffer<double> row_unit_;  ///< the inverse of the level's Scaling, or empty
  Buffer<double> column_unit_;
};

}  // namespace acmg
