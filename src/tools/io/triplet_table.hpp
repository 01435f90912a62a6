// A matrix as a plain table with a line for each entry: row, column and value, as MATLAB and
// CalculiX write; or node, component, node, component and value, as Abaqus does.
#pragma once

#include "tools/io/matrix_file.hpp"

namespace acmg {

/// Whether a table is more likely a matrix than vectors, coordinates or elements.
bool is_triplet_table(const InputFile& file);

/// A file that lists one triangle is symmetric. A .sti file's rows are named by the .dof beside it.
MatrixFile parse_triplet_table(const InputFile& file, const Log& log = {});

}  // namespace acmg
