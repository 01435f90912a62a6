// A sparse matrix from a file of any format.
#pragma once

#include "tools/io/matrix_file.hpp"

namespace acmg {

MatrixFile parse_matrix_file(const InputFile& file, const Log& log = {});

/// Refuses complex values.
Csr real_matrix_of(const InputFile& file, MatrixFile matrix);

/// The real form, also of a real matrix; see linalg/complex_form.hpp.
Csr complex_matrix_of(const MatrixFile& matrix);

inline Csr parse_matrix(const InputFile& file, const Log& log = {}) {
  return real_matrix_of(file, parse_matrix_file(file, log));
}

inline Csr parse_complex_matrix(const InputFile& file, const Log& log = {}) {
  return complex_matrix_of(parse_matrix_file(file, log));
}

/// Whether the file is a matrix, where it might also be a plain table.
bool holds_matrix(const InputFile& file);

}  // namespace acmg
