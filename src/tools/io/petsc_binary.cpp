#include "tools/io/petsc_binary.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace acmg {
namespace {

constexpr std::int64_t petsc_vector = 1211214;
constexpr std::int64_t petsc_matrix = 1211216;
constexpr std::int64_t petsc_index_set = 1211218;

/// The big-endian integer of `width` bytes at the start, or 0 if there are fewer.
std::int64_t big_endian(std::string_view bytes, std::size_t width) {
  if (bytes.size() < width) return 0;
  std::uint64_t bits = 0;
  for (const char byte : bytes.substr(0, width))
    bits = bits << 8 | static_cast<unsigned char>(byte);
  return width == 4 ? static_cast<std::int32_t>(bits) : static_cast<std::int64_t>(bits);
}

bool opens_object(std::string_view bytes, std::size_t width) {
  const std::int64_t id = big_endian(bytes, width);
  return id == petsc_vector || id == petsc_matrix || id == petsc_index_set;
}

/// Reads the objects of a file in turn, up to any that it does not know.
class PetscObjects {
 public:
  PetscObjects(const InputFile& file, const Log& log)
      : file_(file), log_(log), rest_(file.text()), width_(opens_object(rest_, 4) ? 4 : 8) {
    while (opens_object(rest_, width_)) {
      const std::int64_t id = integer();
      if (id == petsc_vector) {
        const Index length = size("the length of a vector");
        vectors.push_back(scalars(length, 1));
      } else if (id == petsc_index_set) {
        take(size("the length of an index set"), width_);
      } else if (matrix || dense) {
        log.message(Severity::warning,
                    fmt::format("{} holds several matrices; the first was taken", file.name()));
        return;
      } else {
        read_matrix();
      }
    }
  }

  std::optional<MatrixFile> matrix;
  std::optional<TableParts> dense;
  std::vector<TableParts> vectors;  ///< each [length][1]

 private:
  template <class... Args>
  [[noreturn]] void fail_here(fmt::format_string<Args...> format, Args&&... args) const {
    fail(Fault::file, "{}: {}", place(), fmt::format(format, std::forward<Args>(args)...));
  }
  [[nodiscard]] std::string place() const {
    return fmt::format("{}: byte {}", file_.name(), file_.text().size() - rest_.size());
  }

  std::string_view take(std::int64_t count, std::size_t width) {
    if (static_cast<std::size_t>(count) > rest_.size() / width) {
      fail_here("{} numbers of {} bytes should follow, but only {} bytes do; is it cut short?",
                count, width, rest_.size());
    }
    const std::string_view taken = rest_.substr(0, count * width);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::int64_t integer() { return big_endian(take(1, width_), width_); }
  Index size(const char* what) { return checked_size(place(), integer(), what); }

  /// The file does not say what PETSc's scalar was. It is the size after which the file ends or
  /// another object begins.
  [[nodiscard]] std::size_t scalar_bytes(std::int64_t count) const {
    for (const std::size_t bytes : {8, 16, 4}) {
      if (static_cast<std::size_t>(count) > rest_.size() / bytes) continue;
      const std::string_view after = rest_.substr(count * bytes);
      if (after.empty() || opens_object(after, width_)) return bytes;
    }
    return 8;
  }

  TableParts scalars(Index rows, Index columns) {
    const std::int64_t count = std::int64_t{rows} * columns;
    const std::size_t bytes = scalar_bytes(count);
    if (bytes == 4) {
      log_.message(Severity::warning,
                   fmt::format("{} was read as single precision, by its size", file_.name()));
    }
    const std::size_t width = std::min<std::size_t>(bytes, 8);
    const std::string_view all = take(count, bytes);
    Buffer<double> values(all.size() / width);
    for (std::size_t k = 0; k < values.size(); ++k) {
      const std::int64_t bits = big_endian(all.substr(k * width), width);
      values[k] = width == 4 ? std::bit_cast<float>(static_cast<std::int32_t>(bits))
                             : std::bit_cast<double>(bits);
      if (!std::isfinite(values[k]))
        fail_here("value {} of the {} before here is {}", k * width / bytes + 1, count, values[k]);
    }
    return split_parts(values, rows, columns, bytes == 16);
  }

  void read_matrix() {
    const Index rows = size("the number of rows");
    const Index columns = size("the number of columns");
    constexpr std::int64_t dense_format = -1;
    if (big_endian(rest_, width_) == dense_format) {
      integer();
      dense = scalars(rows, columns);
      return;
    }
    const Index count = size("the number of entries");
    const std::string_view lengths = take(rows, width_);
    const std::string_view indices = take(count, width_);
    const auto [real, imaginary] = scalars(count, 1);
    ListedEntries entries(!imaginary.empty());
    Index k = 0;
    for (Index i = 0; i < rows; ++i) {
      const std::int64_t length = big_endian(lengths.substr(i * width_), width_);
      if (length < 0 || length > count - k)
        fail_here("row {} has {} entries, of {} that are left", i, length, count - k);
      for (const std::int64_t end = k + length; k < end; ++k) {
        const std::int64_t j = big_endian(indices.substr(k * width_), width_);
        if (j < 0 || j >= columns) fail_here("row {} names column {}, of {}", i, j, columns);
        entries.add(i, static_cast<Index>(j), real.values[k],
                    imaginary.empty() ? 0 : imaginary.values[k]);
      }
    }
    if (k < count) fail_here("the header promises {} entries, but the rows have {}", count, k);
    matrix = std::move(entries).finish(file_, "PETSc binary", rows, columns);
  }

  const InputFile& file_;
  const Log& log_;
  std::string_view rest_;
  std::size_t width_;  ///< of an index
};

MatrixFile sparse_matrix_of(const InputFile& file, const TableParts& dense) {
  const auto& [real, imaginary] = dense;
  ListedEntries entries(!imaginary.empty());
  for (std::size_t k = 0; k < real.values.size(); ++k) {
    const double other = imaginary.empty() ? 0 : imaginary.values[k];
    if (real.values[k] == 0 && other == 0) continue;
    entries.add(static_cast<Index>(k / real.columns), static_cast<Index>(k % real.columns),
                real.values[k], other);
  }
  return std::move(entries).finish(file, "PETSc binary", real.rows, real.columns);
}

}  // namespace

bool is_petsc_binary(const InputFile& file) {
  return opens_object(file.text(), 4) || opens_object(file.text(), 8);
}

bool holds_petsc_matrix(const InputFile& file) {
  const PetscObjects objects(file, {});
  return objects.matrix || objects.dense;
}

MatrixFile parse_petsc_matrix(const InputFile& file, const Log& log) {
  PetscObjects objects(file, log);
  if (!objects.matrix && !objects.dense)
    fail(Fault::file, "{} is a PETSc binary file that holds no matrix", file.name());
  MatrixFile matrix =
      objects.matrix ? std::move(*objects.matrix) : sparse_matrix_of(file, *objects.dense);
  for (TableParts& vector : objects.vectors) {
    if (vector[0].rows != matrix.real.rows) continue;
    for (Table& part : vector) std::swap(part.rows, part.columns);
    matrix.loads = std::move(vector);
    break;
  }
  return matrix;
}

TableParts parse_petsc_vectors(const InputFile& file, const Log& log) {
  PetscObjects objects(file, log);
  std::vector<TableParts>& vectors = objects.vectors;
  if (vectors.empty() && objects.dense) return std::move(*objects.dense);
  if (vectors.empty())
    fail(Fault::file, "{} is a PETSc binary file that holds no vector", file.name());
  if (objects.matrix || objects.dense) vectors.resize(1);
  TableParts all;
  for (std::size_t part = 0; part < (vectors[0][1].empty() ? 1 : 2); ++part) {
    const Index length = vectors[0][0].rows;
    for (const TableParts& vector : vectors) {
      if (vector[part].rows != length)
        fail(Fault::file, "{} holds vectors of different lengths or kinds", file.name());
    }
    all[part] = Table::zeros(length, count_of(vectors));
    for (Index v = 0; v < count_of(vectors); ++v) {
      for (Index i = 0; i < length; ++i) all[part][i][v] = vectors[v][part].values[i];
    }
  }
  return all;
}

}  // namespace acmg
