#include <algorithm>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/from_arrays.hpp"
#include "petsc/exchange/shard.hpp"

namespace acmg::petsc {
namespace {

AijView::Part open_part(Mat part) {
  AijView::Part arrays;
  double* values = nullptr;
  check(MatSeqAIJGetCSRAndMemType(part, &arrays.start, &arrays.column, &values, nullptr));
  arrays.value = values;
  return arrays;
}

struct Entry {
  PetscInt node;
  Index place;
};

/// The arrays of one of the two sequential matrices that make up a rank's rows.
struct PartArrays {
  Buffer<PetscInt> start{0};
  Buffer<PetscInt> column;
  Buffer<double> value;

  PartArrays(Index rows, std::size_t most_values) : column(most_values), value(most_values) {
    start.reserve(rows + 1);
  }

  /// Appends row `r` of the blocks `entries`, whose nodes do not fall.
  template <class Width>
  void add_row(const Csr& m, std::span<const Entry> entries, int r, Width width, PetscInt first) {
    PetscInt out = start.back();
    PetscInt previous = none;
    for (const Entry entry : entries) {
      const double* from = m.block_at(entry.place) + r * width;
      if (std::exchange(previous, entry.node) == entry.node) {
        for (int c = 0; c < width; ++c) value[out - width + c] += from[c];
        continue;
      }
      for (int c = 0; c < width; ++c, ++out) {
        column[out] = (entry.node - first) * width + c;
        value[out] = from[c];
      }
    }
    start.push_back(out);
  }

  void drop_zeros_of_last_row() {
    const PetscInt first = start[start.size() - 2];
    PetscInt out = first;
    for (PetscInt k = first; k < start.back(); ++k) {
      column[out] = column[k];
      value[out] = value[k];
      out += value[k] != 0 ? 1 : 0;
    }
    start.back() = out;
  }
};

std::pair<PartArrays, PartArrays> split_rows(const Csr& m, GlobalIndices column_node,
                                             const Ownership& columns, Zeros zeros) {
  const std::size_t own_values = m.block.area() * parallel_sum(m.entries(), [&](Index k) {
                                   return columns.is_own(column_node[m.column[k]]) ? 1 : 0;
                                 });
  PartArrays own(m.scalar_rows(), own_values);
  PartArrays other(m.scalar_rows(),
                   checked_count(std::ssize(m.value), "matrix entries on one rank") - own_values);
  std::array<std::vector<Entry>, 2> sides;
  with_block_shape(m.block.height, m.block.width, [&](auto height, auto width) {
    for (Index i = 0; i < m.rows; ++i) {
      for (Offset k = m.start[i]; k < m.start[i + 1]; ++k) {
        const PetscInt node = column_node[m.column[k]];
        if (node != none) sides[columns.is_own(node) ? 0 : 1].push_back({node, k});
      }
      for (std::vector<Entry>& side : sides) std::ranges::sort(side, {}, &Entry::node);
      for (int r = 0; r < height; ++r) {
        own.add_row(m, sides[0], r, width, columns.first());
        other.add_row(m, sides[1], r, width, 0);
        if (zeros == Zeros::kept) continue;
        own.drop_zeros_of_last_row();
        other.drop_zeros_of_last_row();
      }
      for (std::vector<Entry>& side : sides) side.clear();
    }
  });
  return {std::move(own), std::move(other)};
}

template <class Integer>
Held<CsrView> view_or_copy(const CompressedArrays<Integer>& arrays) {
  if constexpr (std::is_same_v<Integer, std::int32_t>) {
    if (const std::optional<CsrView> view = view_of_arrays(arrays)) return Held<CsrView>(*view);
  }
  return std::make_shared<const Csr>(csr_from_arrays(arrays));
}

}  // namespace

Owned<Mat> as_aij(Mat matrix) {
  Owned<Mat> aij;
  if (has_type(matrix, MATSEQAIJ) || has_type(matrix, MATMPIAIJ)) {
    check(PetscObjectReference(as_object(matrix)));
    *aij.address() = matrix;
    return aij;
  }
  if (has_type(matrix, MATSHELL) || has_type(matrix, MATMFFD)) {
    fail(Fault::matrix,
         "the matrix is not assembled but a shell; pass an AIJ, BAIJ or SBAIJ matrix as the second "
         "one of KSPSetOperators");
  }
  check(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, aij.address()));
  return aij;
}

AijView::AijView(Mat matrix) {
  Mat own_part = matrix;
  if (has_type(matrix, MATMPIAIJ)) {
    Mat other_part = nullptr;
    const PetscInt* ghosts = nullptr;
    PetscInt ghost_count = 0;
    check(MatMPIAIJGetSeqAIJ(matrix, &own_part, &other_part, &ghosts));
    check(MatGetSize(other_part, nullptr, &ghost_count));
    other = open_part(other_part);
    ghost_columns = GlobalIndices(ghosts, ghost_count);
  }
  PetscInt own_rows = 0;
  check(MatGetSize(own_part, &own_rows, nullptr));
  rows = checked_count(own_rows, "rows on one rank");
  own = open_part(own_part);
}

Held<CsrView> read_own_block(Mat matrix) {
  const AijView aij(matrix);
  return view_or_copy(CompressedArrays<PetscInt>{Compression::by_rows, aij.rows, aij.rows,
                                                 aij.own.start, aij.own.column, aij.own.value, 0});
}

Owned<Mat> make_aij(const Ranks& ranks, const Csr& m, GlobalIndices column_node,
                    const Ownership& columns, Zeros zeros) {
  auto parts = split_rows(m, column_node, columns, zeros);
  PartArrays& own = parts.first;
  PartArrays& other = parts.second;
  Owned<Mat> matrix;
  ranks.meet();
  check(MatCreateMPIAIJWithSplitArrays(
      ranks.communicator(), m.scalar_rows(), columns.count() * m.block.width, PETSC_DETERMINE,
      columns.total() * m.block.width, own.start.data(), own.column.data(), own.value.data(),
      other.start.data(), other.column.data(), other.value.data(), matrix.address()));
  attach(as_object<Mat>(matrix), "acmg_arrays", std::move(parts));
  return matrix;
}

}  // namespace acmg::petsc
