#include "linalg/triple_product.hpp"

#include <optional>
#include <utility>

#include "core/instructions.hpp"
#include "linalg/block_row_product.hpp"
#include "linalg/scalar_row_product.hpp"

namespace acmg {
namespace {

/// Calls body(part, rows, row_product) for each part of the rows of R A P.
template <class Body>
void for_each_part(const Partition& partition, const TripleFactors& factors, const Body& body) {
  const InstructionSet set = instruction_set();
  const auto run = [&]<class RowProduct>(PerThread<std::optional<RowProduct>> workspaces,
                                         const auto&... shape) {
    run_uneven_tasks(partition.parts(), [&](Index part) {
      std::optional<RowProduct>& workspace = workspaces.local();
      if (!workspace) workspace.emplace(factors, shape...);
      run_with(set, [&] { body(part, partition[part], *workspace); });
    });
  };
  const BlockShape block = factors.p.block;
  with_block_shape(block.height, block.width, [&]<class Fine, class Coarse>(Fine f, Coarse c) {
    if constexpr (std::is_same_v<Fine, Fixed<1>>) {
      run(PerThread<std::optional<ScalarRowProduct>>());
    } else {
      run(PerThread<std::optional<BlockRowProduct<Fine, Coarse>>>(), f, c);
    }
  });
}

Partition product_partition(const Csr& r) {
  return {r.rows, r.block.area() == 1 ? 256 : 32};
}

}  // namespace

Csr triple_product(const Csr& r, const Csr& a, const Csr& p) {
  Csr product = csr_with_shape(r.rows, p.columns, {r.block.height, p.block.width});
  const std::size_t area = product.block.area();
  struct alignas(128) Piece {
    Buffer<Index> column;
    Buffer<double> value;
  };
  const Partition partition = product_partition(r);
  std::vector<Piece> pieces(partition.parts());
  for_each_part(partition, {r, a, p}, [&](Index part, Range rows, auto& row_product) {
    Piece& piece = pieces[part];
    for (Index i = rows.begin; i < rows.end; ++i) {
      const Indices columns = row_product.template compute<true>(i);
      const std::size_t before = piece.column.size();
      piece.column.insert(piece.column.end(), columns.begin(), columns.end());
      piece.value.resize(piece.column.size() * area);
      row_product.take(columns, piece.value.data() + before * area);
      product.start[i + 1] = count_of(columns);
    }
  });
  product.allocate_from_row_lengths();
  run_tasks(partition.parts(), [&](Index part) {
    const Index first = product.start[partition[part].begin];
    const Piece piece = std::move(pieces[part]);
    std::copy(piece.column.begin(), piece.column.end(), product.column.begin() + first);
    std::copy(piece.value.begin(), piece.value.end(), product.block_at(first));
  });
  return product;
}

void refresh_triple_product(const Csr& r, const Csr& a, const Csr& p, Csr& product) {
  for_each_part(product_partition(r), {r, a, p}, [&](Index, Range rows, auto& row_product) {
    for (Index i = rows.begin; i < rows.end; ++i) {
      row_product.template compute<false>(i);
      row_product.take(product.columns_of(i), product.block_at(product.start[i]));
    }
  });
}

Csr with_diagonal_first(const Csr& a) {
  Csr result = csr_with_shape(a.rows, a.columns, a.block);
  parallel_for(a.rows, [&](Index i) {
    const Indices columns = a.columns_of(i);
    result.start[i + 1] =
        1 + count_of(columns) - static_cast<Index>(std::count(columns.begin(), columns.end(), i));
  });
  result.allocate_from_row_lengths();
  parallel_for(a.rows, [&](Index i) {
    const Index first = result.start[i];
    result.column[first] = i;
    std::fill_n(result.block_at(first), a.block.area(), 0.0);
    for (Offset k = a.start[i], next = first + 1; k < a.start[i + 1]; ++k) {
      const Index out = a.column[k] == i ? first : next++;
      result.column[out] = a.column[k];
      std::copy_n(a.block_at(k), a.block.area(), result.block_at(out));
    }
  });
  return result;
}

}  // namespace acmg
