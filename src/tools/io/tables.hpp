// Dense data from a Matrix Market file, a plain table, or PETSc's or hypre's vectors.
#pragma once

#include "core/log.hpp"
#include "core/table.hpp"
#include "mesh/mesh.hpp"
#include "tools/io/matrix_file.hpp"

namespace acmg {

/// The table as it stands, less a first line that gives its size.
Table parse_table(const InputFile& file, const Log& log = {});

/// Vectors of `length` values, listed in columns or in rows, as [vectors][length].
Table parse_vectors(const InputFile& file, Index length, const Log& log = {});

/// The same where the values may be complex. A plain table is real.
TableParts parse_vector_parts(const InputFile& file, Index length, const Log& log = {});

/// [vectors][length][2]
Table interleaved(const TableParts& parts);

/// [nodes][1 to 3]
Table parse_coordinates(const InputFile& file, const Log& log = {});

/// A row for each node and a column for each component, naming rows of a matrix from 0 or 1.
UnknownMap parse_unknowns(const InputFile& file, Index matrix_rows, const Log& log = {});

/// One whole number for each of `count` things, such as the material of each element.
Buffer<Index> parse_labels(const InputFile& file, Index count, const Log& log = {});

}  // namespace acmg
