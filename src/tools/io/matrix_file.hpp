// What the readers of sparse matrices give, and what they share.
#pragma once

#include <array>
#include <optional>

#include "core/log.hpp"
#include "core/table.hpp"
#include "linalg/triplets.hpp"
#include "tools/io/input_file.hpp"

namespace acmg {

/// How far a file's rows, or columns, may outnumber its entries. Without a limit a header of a few
/// bytes could claim all memory.
inline constexpr std::int64_t most_empty_rows = 1 << 24;

/// A row as a structural code names it.
struct NodalRow {
  std::int64_t node = 0;
  std::int64_t component = 0;

  auto operator<=>(const NodalRow&) const = default;
};

/// The real part and the imaginary, which is empty for real values.
using TableParts = std::array<Table, 2>;

/// Of values[rows][columns], each of which is two numbers if they are complex.
TableParts split_parts(ConstVector values, Index rows, Index columns, bool is_complex);

struct MatrixFile {
  const char* format = "";
  Csr real;  ///< with rising columns, duplicates summed and both triangles
  std::optional<Csr> imaginary{};
  std::vector<NodalRow> nodal_rows{};  ///< one for each row, or none
  TableParts loads{};                  ///< [right-hand sides][rows] that the file holds too
};

enum class Mirror { symmetric, skew, hermitian };

/// A file's entries, numbered from 0.
class ListedEntries {
 public:
  explicit ListedEntries(bool is_complex = false) : is_complex_(is_complex) {}

  void add(Index row, Index column, double real, double imaginary = 0);

  /// Whether some entries lie off the diagonal, and all those on one side of it.
  [[nodiscard]] bool is_one_triangle() const;

  /// Whether any entry off the diagonal is listed on both sides of it.
  [[nodiscard]] bool has_mirrored_pair() const;
  void add_mirror_images(Mirror kind);

  /// The sizes must cover every entry.
  MatrixFile finish(const InputFile& file, const char* format, Index rows, Index columns) &&;

 private:
  bool is_complex_;
  Buffer<Triplet> real_;
  Buffer<double> imaginary_;
};

/// Refuses a count that is negative or past the limit. `place` is "file" or "file:line".
Index checked_size(std::string_view place, std::int64_t count, const char* what);

[[noreturn]] void refuse_complex_values(const InputFile& file);

}  // namespace acmg
