#include "linalg/galerkin.hpp"

#include <cmath>
#include <optional>

#include "core/instructions.hpp"
#include "linalg/block_row_product.hpp"
#include "linalg/scalar_row_product.hpp"

namespace acmg {
namespace {

/// Calls body(part, rows, row_product) for each part of the rows of R A P.
template <class RowProduct, class Body, class... Arguments>
void for_each_part(const Partition& partition, const Body& body, const Arguments&... arguments) {
  PerThread<std::optional<RowProduct>> workspaces;
  run_tasks(partition.parts(), [&](Index part) {
    std::optional<RowProduct>& workspace = workspaces.local();
    if (!workspace) workspace.emplace(arguments...);
    run_with(instruction_set(), [&] { body(part, partition[part], *workspace); });
  });
}

/// Finding a row's columns costs as much as its values, so both are found at once, in pieces.
void multiply_in_pieces(TransposedView& r, const Csr& a, const Csr& p, Csr& product) {
  struct Piece {
    Buffer<Index> column;
    Buffer<double> value;
  };
  const Partition partition(product.rows, std::max(product.rows / 64, 64));
  std::vector<Piece> pieces(partition.parts());
  PerThread<Piece> growing;
  const auto multiply_part = [&](Index part, Range rows, ScalarRowProduct& row_product) {
    Piece& piece = growing.local();
    piece.column.clear();
    for (Index i = rows.begin; i < rows.end; ++i) {
      const Indices columns = row_product.compute(i);
      const std::size_t before = piece.column.size();
      piece.column.insert(piece.column.end(), columns.begin(), columns.end());
      piece.value.resize(piece.column.size());
      row_product.take(columns, piece.value.data() + before);
      product.start[i + 1] = count_of(columns);
    }
    pieces[part] = piece;
  };
  const auto longest_row = [](const Buffer<Offset>& start) -> std::int64_t {
    return parallel_max(count_of(start) - 1, [&](Index i) { return start[i + 1] - start[i]; });
  };
  for_each_part<ScalarRowProduct>(partition, multiply_part, TripleFactors{r, a, p},
                                  longest_row(r.start) * longest_row(a.start));
  release(r.column);
  release(r.entry);

  // One array at a time, so that the product is never held twice.
  const auto join = [&](auto& whole, auto Piece::*array) {
    whole.resize(product.entries());
    run_tasks(partition.parts(), [&](Index part) {
      std::ranges::copy(pieces[part].*array, whole.begin() + product.start[partition[part].begin]);
      release(pieces[part].*array);
    });
  };
  counts_to_offsets(product.start, "matrix entries");
  join(product.column, &Piece::column);
  join(product.value, &Piece::value);
}

/// Counting a row's blocks costs little beside their values, which then go where they stay.
template <class Fine, class Coarse>
void multiply_by_counting(const TripleFactors& factors, Fine fine, Coarse coarse, Csr& product) {
  using RowProduct = BlockRowProduct<Fine, Coarse>;
  const Partition partition(product.rows, 32);
  const auto count = [&](Index, Range rows, RowProduct& row_product) {
    for (Index i = rows.begin; i < rows.end; ++i) product.start[i + 1] = row_product.length(i);
  };
  for_each_part<RowProduct>(partition, count, factors, fine, coarse);
  product.allocate_from_row_lengths();
  const auto multiply_part = [&](Index, Range rows, RowProduct& row_product) {
    for (Index i = rows.begin; i < rows.end; ++i) {
      const Indices columns = row_product.compute(i);
      std::ranges::copy(columns, &product.column[product.start[i]]);
      row_product.take(columns, product.block_at(product.start[i]));
    }
  };
  for_each_part<RowProduct>(partition, multiply_part, factors, fine, coarse);
}

}  // namespace

Csr galerkin_product(TransposedView r, const Csr& a, const Csr& p) {
  Csr product = csr_with_shape(p.columns, p.columns, {p.block.width, p.block.width});
  with_block_shape(p.block.height, p.block.width, [&]<class Fine, class Coarse>(Fine f, Coarse c) {
    if constexpr (std::is_same_v<Coarse, Fixed<1>>) {
      multiply_in_pieces(r, a, p, product);
    } else {
      multiply_by_counting(TripleFactors{r, a, p}, f, c, product);
    }
  });
  return product;
}

Buffer<double> diagonal_magnitude(const Csr& a) {
  return tabulate<double>(a.scalar_rows(),
                          [&](Index i) { return std::abs(a.leading_diagonal(i)); });
}

Buffer<double> coarse_magnitude(const TransposedView& r, ConstVector magnitude) {
  const Csr& p = r.original;
  Buffer<double> coarse(p.scalar_columns());
  with_block_shape(p.block.height, p.block.width, [&](auto height, auto width) {
    const auto sum_row = [&](Index i) {
      for (int c = 0; c < width; ++c) {
        double sum = 0;
        for (Offset k = r.start[i]; k < r.start[i + 1]; ++k) {
          const double* weights = &p.value[std::size_t{1} * r.entry[k] * height * width + c];
          for (int f = 0; f < height; ++f)
            sum += weights[f * width] * weights[f * width] * magnitude[r.column[k] * height + f];
        }
        coarse[i * width + c] = sum;
      }
    };
    parallel_for(p.columns, sum_row, 256);
  });
  return coarse;
}

}  // namespace acmg
