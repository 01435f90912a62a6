// Readers of Matrix Market files. Each takes both the array and the coordinate format.
#pragma once

#include <array>
#include <cstdint>

#include "core/lists.hpp"
#include "core/log.hpp"
#include "core/table.hpp"
#include "linalg/csr.hpp"
#include "tools/io/scanner.hpp"

namespace acmg {

/// How far a coordinate file's rows, or columns, may outnumber its entries. Without a limit a
/// header of a few bytes could claim all memory.
inline constexpr std::int64_t most_empty_rows = 1 << 24;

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

/// With rising columns, duplicates summed and a symmetric file's other triangle filled in.
Csr parse_matrix(const InputFile& file, const Log& log = {});

Table parse_dense_matrix(const InputFile& file, const Log& log = {});

/// Only the next two take such a file, and they take a real one too.
bool has_complex_values(const InputFile& file);

/// The real form; see linalg/complex_form.hpp.
Csr parse_complex_matrix(const InputFile& file, const Log& log = {});

/// The real part and the imaginary.
std::array<Table, 2> parse_dense_complex_matrix(const InputFile& file, const Log& log = {});

/// The columns of the nonzeros in each row of a general coordinate file, in the file's order.
Lists parse_pattern(const InputFile& file);

/// Where the file lists an entry (numbered from 0), for a message.
const char* place_of_entry(const InputFile& file, Index row, Index column);

}  // namespace acmg
