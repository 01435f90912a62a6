// Readers of Matrix Market files. Each takes both the array and the coordinate format.
#pragma once

#include "core/lists.hpp"
#include "core/log.hpp"
#include "core/table.hpp"
#include "linalg/csr.hpp"
#include "tools/io/matrix_market_header.hpp"

namespace acmg {

/// With rising columns, duplicates summed and a symmetric file's other triangle filled in.
Csr parse_matrix(const InputFile& file, const Log& log = {});

Table parse_dense_matrix(const InputFile& file, const Log& log = {});

/// The columns of the nonzeros in each row of a general coordinate file, in the file's order.
Lists parse_pattern(const InputFile& file);

/// Where the file lists an entry (numbered from 0), for a message.
const char* place_of_entry(const InputFile& file, Index row, Index column);

}  // namespace acmg
