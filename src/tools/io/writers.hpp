// Matrix Market files, with 17 digits. A failed write leaves the old file whole.
#pragma once

#include <string>

#include "core/lists.hpp"
#include "core/table.hpp"
#include "linalg/complex_form.hpp"

namespace acmg {

/// A general coordinate file. For 1 x 1 blocks.
void write_matrix(const std::string& path, const CsrView& a);

void write_complex_matrix(const std::string& path, const ComplexView& a);

/// A real array.
void write_table(const std::string& path, const Table& table);

/// A real array whose columns are stored one after another in `values`.
void write_vectors(const std::string& path, ConstVector values, Index columns = 1);

/// The same with each value as two doubles.
void write_complex_vectors(const std::string& path, ConstVector values, Index columns = 1);

/// An integer array of indices[rows][columns], numbered from 1; `none` becomes 0.
void write_indices(const std::string& path, Indices indices, Index columns = 1);

/// An integer array with a row for each element or, for mixed kinds, a pattern of elements by
/// nodes. Both keep the order of each element's nodes.
void write_elements(const std::string& path, const Lists& elements, Index nodes);

}  // namespace acmg
