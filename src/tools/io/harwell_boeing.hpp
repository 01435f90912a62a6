// Harwell-Boeing and Rutherford-Boeing files: compressed columns, or element matrices, in the fixed
// fields of Fortran formats.
#pragma once

#include "tools/io/matrix_file.hpp"

namespace acmg {

bool is_harwell_boeing(const InputFile& file);

/// With its right-hand sides, if they are stored in full. Elements are assembled.
MatrixFile parse_harwell_boeing(const InputFile& file);

}  // namespace acmg
