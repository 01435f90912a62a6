#include "tools/io/matrix_file.hpp"

#include <algorithm>

namespace acmg {

TableParts split_parts(ConstVector values, Index rows, Index columns, bool is_complex) {
  const std::size_t parts = is_complex ? 2 : 1;
  TableParts tables;
  for (std::size_t part = 0; part < parts; ++part) tables[part] = Table::zeros(rows, columns);
  for (std::size_t k = 0; k < values.size(); ++k) tables[k % parts].values[k / parts] = values[k];
  return tables;
}

void ListedEntries::add(Index row, Index column, double real, double imaginary) {
  real_.push_back({row, column, real});
  if (is_complex_) imaginary_.push_back(imaginary);
}

bool ListedEntries::is_one_triangle() const {
  return std::ranges::any_of(real_, [](Triplet t) { return t.row > t.column; }) !=
         std::ranges::any_of(real_, [](Triplet t) { return t.row < t.column; });
}

bool ListedEntries::has_mirrored_pair() const {
  if (is_one_triangle()) return false;
  std::vector<std::pair<Index, Index>> lower;
  for (const Triplet& t : real_) {
    if (t.row > t.column) lower.emplace_back(t.row, t.column);
  }
  std::ranges::sort(lower);
  return std::ranges::any_of(real_, [&](Triplet t) {
    return t.row < t.column && std::ranges::binary_search(lower, std::pair(t.column, t.row));
  });
}

void ListedEntries::add_mirror_images(Mirror kind) {
  const double real_sign = kind == Mirror::skew ? -1 : 1;
  const double imaginary_sign = kind == Mirror::symmetric ? 1 : -1;
  const std::size_t listed = real_.size();
  real_.reserve(2 * listed);
  for (std::size_t k = 0; k < listed; ++k) {
    const Triplet t = real_[k];
    if (t.row == t.column) continue;
    add(t.column, t.row, real_sign * t.value, is_complex_ ? imaginary_sign * imaginary_[k] : 0);
  }
}

MatrixFile ListedEntries::finish(const InputFile& file, const char* format, Index rows,
                                 Index columns) && {
  if (std::max(rows, columns) > 2 * std::ssize(real_) + most_empty_rows) {
    fail(Fault::file, "{} is {} x {} with only {} entries; at most {} rows or columns can be empty",
         file.name(), rows, columns, real_.size(), most_empty_rows);
  }
  MatrixFile matrix{format, csr_from_triplets(rows, columns, real_)};
  if (is_complex_) {
    for (std::size_t k = 0; k < real_.size(); ++k) real_[k].value = imaginary_[k];
    matrix.imaginary = csr_from_triplets(rows, columns, real_);
  }
  return matrix;
}

Index checked_size(std::string_view place, std::int64_t count, const char* what) {
  if (count < 0) fail(Fault::file, "{}: {} is negative: {}", place, what, count);
  if (count >= INT32_MAX)
    fail(Fault::limit, "{}: {} is {}, past the limit of {}", place, what, count, INT32_MAX - 1);
  return static_cast<Index>(count);
}

void refuse_complex_values(const InputFile& file) {
  fail(Fault::file,
       "{}: the values are complex, which only the matrix, right-hand side and guess of 'acmg "
       "solve' may be, or the file of acmg_matrix_read_complex",
       file.locate(file.text().data()));
}

}  // namespace acmg
