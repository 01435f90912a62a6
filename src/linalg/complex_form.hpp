// A complex matrix is held in its real form, where the entry x + iy is the block [x -y; y x]. That
// acts on vectors of interleaved real and imaginary parts, and its transpose is the adjoint.
#pragma once

#include <complex>

#include "linalg/csr.hpp"

namespace acmg {

using Complex = std::complex<double>;

/// Of two matrices of one shape, with rising columns.
Csr real_form(const Csr& real, const Csr& imaginary);

/// Whether a matrix with rising columns and entries of about 1 at most is one, but for rounding.
bool is_real_form(const Csr& a);

/// Reads a real form as the complex matrix that it stands for.
struct ComplexView {
  CsrView form;

  [[nodiscard]] Index rows() const { return form.rows / 2; }
  [[nodiscard]] Complex at(Index i, Index j) const {
    return {form.at(2 * i, 2 * j), form.at(2 * i + 1, 2 * j)};
  }

  /// Calls visit(j, a_ij) for the entries of a row.
  template <class Visit>
  void for_each_entry(Index i, const Visit& visit) const {
    for (Offset k = form.start[2 * i], end = form.start[2 * i + 1]; k < end; k += 2)
      visit(form.column[k] / 2, Complex(form.value[k], -form.value[k + 1]));
  }

  /// a_ii, and the sum of the magnitudes of both parts of the row's other entries.
  [[nodiscard]] std::pair<Complex, double> diagonal_and_rest(Index i) const;

  /// Re(factor A)
  [[nodiscard]] Csr real_part(Complex factor = 1) const;
};

}  // namespace acmg
