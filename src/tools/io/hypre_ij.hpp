// What HYPRE_IJMatrixPrint and HYPRE_IJVectorPrint write: a file for each rank, from NAME.00000 on.
// Given any of them, these read them all.
#pragma once

#include "tools/io/matrix_file.hpp"

namespace acmg {

bool is_hypre_matrix(const InputFile& file);
MatrixFile parse_hypre_matrix(const InputFile& file, const Log& log = {});

/// Only its name tells it from a plain table.
bool is_hypre_vector(const InputFile& file);

/// [length][1]
Table parse_hypre_vector(const InputFile& file, const Log& log = {});

}  // namespace acmg
