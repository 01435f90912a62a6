#pragma once

#include "linalg/prefetch.hpp"
#include "petsc/exchange/star_forest.hpp"

namespace acmg::petsc {

/// A row on its way to another rank: its node, its length, its columns' nodes and its values.
class RowMessage {
 public:
  /// The words of these `rows` of `m`, whose columns are the nodes of these `numbers`.
  static Buffer<double> pack(const Csr& m, Indices rows, FunctionRef<PetscInt(Index)> node_of_row,
                             GlobalIndices numbers) {
    std::size_t count = 0;
    for (const Index i : rows) count += 2 + m.columns_of(i).size() * (1 + m.block.area());
    Buffer<double> words(count);
    double* out = words.data();
    const RowPrefetcher fetch(m);
    for (Index k = 0; k < count_of(rows); ++k) {
      fetch.ahead_in(rows, k);
      const Index i = rows[k];
      *out++ = static_cast<double>(node_of_row(i));
      *out++ = count_of(m.columns_of(i));
      for (const Index j : m.columns_of(i)) *out++ = static_cast<double>(numbers[j]);
      out = std::copy(m.block_at(m.start[i]), m.block_at(m.start[i + 1]), out);
    }
    return words;
  }

  /// The rows in `words`, which must outlive them. Each block has `area` values.
  static Buffer<RowMessage> unpack(ConstVector words, std::size_t area) {
    Buffer<RowMessage> rows;
    for (const double* next = words.data(); next != words.data() + words.size();) {
      const RowMessage row(next);
      rows.push_back(row);
      next = row.block(row.length(), area);
    }
    return rows;
  }

  [[nodiscard]] PetscInt node() const { return static_cast<PetscInt>(words_[0]); }
  [[nodiscard]] Index length() const { return static_cast<Index>(words_[1]); }
  [[nodiscard]] PetscInt column(Index k) const { return static_cast<PetscInt>(words_[2 + k]); }
  [[nodiscard]] const double* block(Index k, std::size_t area) const {
    return words_ + 2 + length() + k * area;
  }

 private:
  explicit RowMessage(const double* words) : words_(words) {}

  const double* words_;
};

}  // namespace acmg::petsc
