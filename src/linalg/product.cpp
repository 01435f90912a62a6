#include "linalg/product.hpp"

#include <utility>

#include "core/error.hpp"
#include "core/instructions.hpp"
#include "linalg/row_kernel.hpp"

namespace acmg {

void multiply(const CsrView& a, ConstVector x, Vector y) {
  with_block_shape(a.block.height, a.block.width, [&](auto height, auto width) {
    vectorized_ranges(a.rows, [&](Range rows) {
      for (Index i = rows.begin; i < rows.end; ++i) {
        multiply_row<1>(a, i, height, width, x.data(), y.data() + i * height);
      }
    });
  });
}

void residual(const CsrView& a, ConstVector b, ConstVector x, Vector r) {
  multiply(a, x, r);
  parallel_for(count_of(r), [&](Index i) { r[i] = b[i] - r[i]; });
}

void residual(Operator& a, ConstVector b, ConstVector x, Vector r) {
  a.apply(x, r);
  parallel_for(count_of(r), [&](Index i) { r[i] = b[i] - r[i]; });
}

Buffer<double> dense_row(const Csr& vectors, Index row) {
  Buffer<double> dense = filled(vectors.columns, 0.0);
  for (Offset k = vectors.start[row]; k < vectors.start[row + 1]; ++k)
    dense[vectors.column[k]] = vectors.value[k];
  return dense;
}

void append_dense_row(Csr& vectors, ConstVector dense) {
  const Buffer<Index> nonzero =
      indices_where(count_of(dense), [&](Index i) { return dense[i] != 0; });
  vectors.column.insert(vectors.column.end(), nonzero.begin(), nonzero.end());
  for (const Index i : nonzero) vectors.value.push_back(dense[i]);
  vectors.start.push_back(checked_count<Offset>(std::ssize(vectors.column), "entries of vectors"));
  vectors.columns = count_of(dense);
  ++vectors.rows;
}

double row_dot(const Csr& vectors, Index row, ConstVector x) {
  const Indices columns = vectors.columns_of(row);
  const double* const values = vectors.block_at(vectors.start[row]);
  return parallel_sum(count_of(columns), [&](Index k) { return values[k] * x[columns[k]]; });
}

void add_rows(double factor, const Csr& vectors, ConstVector amounts, Vector x) {
  for (Index row = 0; row < vectors.rows; ++row) {
    const Indices columns = vectors.columns_of(row);
    const double* const values = vectors.block_at(vectors.start[row]);
    parallel_for(count_of(columns), [&, amount = factor * amounts[row]](Index k) {
      x[columns[k]] += amount * values[k];
    });
  }
}

Csr multiply(const Csr& a, const Csr& b) {
  const int height = a.block.height;
  const int width = a.block.width;
  const auto for_each_term = [&](Index i, const auto& visit) {
    for (Offset k = a.start[i / height]; k < a.start[i / height + 1]; ++k) {
      for (Index c = 0, j = a.column[k] * width; c < width; ++c, ++j) {
        for (Offset l = b.start[j]; l < b.start[j + 1]; ++l)
          visit(b.column[l], a.block_at(k)[i % height * width + c] * b.value[l]);
      }
    }
  };
  Csr product = csr_with_shape(a.scalar_rows(), b.columns);
  PerThread<Buffer<Index>> marks;
  parallel_for(product.rows, [&](Index i) {
    Buffer<Index>& seen_in_row = marks.local();
    seen_in_row.resize(b.columns, none);
    product.start[i + 1] = 0;
    for_each_term(
        i, [&](Index j, double) { product.start[i + 1] += std::exchange(seen_in_row[j], i) != i; });
  });
  product.allocate_from_row_lengths();
  PerThread<Buffer<Offset>> entries;
  parallel_for(product.rows, [&](Index i) {
    Buffer<Offset>& entry_of = entries.local();
    entry_of.resize(b.columns, none);
    Offset end = product.start[i];
    for_each_term(i, [&](Index j, double term) {
      if (entry_of[j] < product.start[i] || entry_of[j] >= end) {
        entry_of[j] = end++;
        product.column[entry_of[j]] = j;
        product.value[entry_of[j]] = 0;
      }
      product.value[entry_of[j]] += term;
    });
  });
  return product;
}

}  // namespace acmg
