// What MatView and VecView write to a binary viewer, with 32-bit or 64-bit indices.
#pragma once

#include "tools/io/matrix_file.hpp"

namespace acmg {

bool is_petsc_binary(const InputFile& file);
bool holds_petsc_matrix(const InputFile& file);

/// The first matrix, and as its load the first vector that has a value for each row.
MatrixFile parse_petsc_matrix(const InputFile& file, const Log& log = {});

/// [length][vectors]: the vectors of a file that holds no matrix, else the first vector, else the
/// columns of a dense matrix.
TableParts parse_petsc_vectors(const InputFile& file, const Log& log = {});

}  // namespace acmg
