#pragma once

#include "composite/simplices.hpp"
#include "linalg/csr.hpp"

namespace acmg::composite {

/// The matrix, [vertices][vertices] with blocks of dimension x 1, that takes values at the vertices
/// to gradients there: those of a polynomial of `degree` 2 or 3, fitted by weighted least squares
/// on the nearest rings that determine it. A cubic that they do not determine gives way to a
/// quadratic, and where that fails too the row is empty. Only values marked `known` are read.
Csr gradient_recovery(const Simplices& simplices, const Buffer<char>& known, int degree);

}  // namespace acmg::composite
