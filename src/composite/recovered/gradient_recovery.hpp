#pragma once

#include "composite/recovered/element_mesh.hpp"
#include "linalg/csr.hpp"

namespace acmg::composite {

/// Values and gradients at the vertices, each [vertices][components].
struct Field {
  int components = 1;
  Buffer<double> values;
  Buffer<Point> gradients;
  Buffer<double> trust{};  ///< [vertices]: scales the bubbles there; empty for 1
};

/// The matrix, [vertices][vertices] with blocks of dimension x 1, that takes values at the vertices
/// to gradients there: those of a polynomial of `degree` 2 or 3, fitted by weighted least squares
/// on the nearest rings that determine it. A cubic that they do not determine gives way to a
/// quadratic, and where that fails too the row is empty. Only values marked `known` are read.
Csr gradient_recovery(const ElementMesh& mesh, const Buffer<char>& known, int degree);

/// Row `vertex` of such a matrix times the values that value(vertex) gives.
template <class Value>
Point recovered_gradient(const Csr& recovery, Index vertex, const Value& value) {
  Point gradient;
  const double* weight = recovery.block_at(recovery.start[vertex]);
  if (recovery.block.height == 2) {
    for (const Index w : recovery.columns_of(vertex))
      gradient += value(w) * Point{*weight++, *weight++};
  } else {
    for (const Index w : recovery.columns_of(vertex))
      gradient += value(w) * Point{*weight++, *weight++, *weight++};
  }
  return gradient;
}

Field with_gradients(const Csr& recovery, int components, Buffer<double> values);

}  // namespace acmg::composite
