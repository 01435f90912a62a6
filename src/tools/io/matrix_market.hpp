// Readers of Matrix Market files. Each takes both the array and the coordinate format.
#pragma once

#include <cstdint>

#include "core/lists.hpp"
#include "core/log.hpp"
#include "core/table.hpp"
#include "tools/io/matrix_file.hpp"
#include "tools/io/scanner.hpp"

namespace acmg {

struct MatrixMarketHeader {
  enum class Symmetry { general, symmetric, skew, hermitian };

  bool is_array = false;
  bool is_vector = false;  ///< the size line and the entries then name no column
  bool is_pattern = false;
  bool is_complex = false;
  Symmetry symmetry = Symmetry::general;
  Index rows = 0;
  Index columns = 0;
  Index entries = 0;  ///< that the file lists
};

/// Whether the comments at the top of the file hold a banner, well formed or not.
bool is_matrix_market(const InputFile& file);

/// Reads the banner and the size line, and refuses sizes that the rest of the file cannot fill.
MatrixMarketHeader read_matrix_market_header(Scanner& scanner);

MatrixFile parse_matrix_market(const InputFile& file, const Log& log = {});

/// Refuses complex values.
Table parse_dense_matrix(const InputFile& file, const Log& log = {});

TableParts parse_dense_parts(const InputFile& file, const Log& log = {});

/// False for a file with no banner.
bool has_complex_banner(const InputFile& file);

/// The columns of the nonzeros in each row of a general coordinate file, in the file's order.
Lists parse_pattern(const InputFile& file);

/// Where the file lists an entry (numbered from 0), for a message.
const char* place_of_entry(const InputFile& file, Index row, Index column);

}  // namespace acmg
