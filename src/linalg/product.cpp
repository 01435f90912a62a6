#include "linalg/product.hpp"

#include "core/build_lists.hpp"
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

/// Writes one row of blocks of A times `Vectors` interleaved vectors to y[height][Vectors].
template <int Vectors, class Height, class Width>
void multiply_row(const CsrView& a, Index row, Height height, Width width, const double* x,
                  double* y) {
  const Offset begin = a.start[row];
  const Offset end = a.start[row + 1];
  const std::size_t area = static_cast<std::size_t>(height) * width;
  const double* const value = a.value.data();
  prefetch(a.column.raw.data() + begin, 1024);
  prefetch(value + begin * area, 2048);
  prefetch(value + begin * area, 2048 + 64);
  std::array<double, capacity_of<Height> * Vectors> sum;
  for (int r = 0; r < height * Vectors; ++r) sum[r] = 0;
  for (Offset k = begin; k < end; ++k) {
    const double* block = value + k * area;
    const double* in = x + static_cast<std::size_t>(a.column[k]) * width * Vectors;
    for (int r = 0; r < height; ++r) {
      for (int v = 0; v < Vectors; ++v) {
        double term = block[r * width] * in[v];
        for (int c = 1; c < width; ++c) term += block[r * width + c] * in[c * Vectors + v];
        sum[r * Vectors + v] += term;
      }
    }
  }
  for (int r = 0; r < height * Vectors; ++r) y[r] = sum[r];
}

}  // namespace

void multiply(const CsrView& a, ConstVector x, Vector y) {
  with_block_shape(a.block.height, a.block.width, [&](auto height, auto width) {
    vectorized_ranges(a.rows, [&](Range rows) {
      for (Index i = rows.begin; i < rows.end; ++i)
        multiply_row<1>(a, i, height, width, x.data(), &y[std::size_t{1} * i * height]);
    });
  });
}

double skew_product(const CsrView& a, ConstVector both) {
  double total = 0;
  with_block_size(a.block.height, [&]<class Size>(Size size) {
    const auto partial = [&](Range rows) {
      double sum = 0;
      for (Index i = rows.begin; i < rows.end; ++i) {
        std::array<double, 2 * capacity_of<Size>> product;
        multiply_row<2>(a, i, size, size, both.data(), product.data());
        const double* const own = &both[std::size_t{2} * i * size];
        for (int r = 0; r < 2 * size; r += 2)
          sum += own[r] * product[r + 1] - own[r + 1] * product[r];
      }
      return sum;
    };
    total = vectorized_reduce(a.rows, partial, std::plus<>());
  });
  return total;
}

void residual(const CsrView& a, ConstVector b, ConstVector x, Vector r) {
  multiply(a, x, r);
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
  struct Scratch {
    Buffer<Index> last_row;
    Buffer<Index> met;
    Buffer<double> sums;
  };
  PerThread<Scratch> scratch;
  const auto sum_row = [&](Index i, std::vector<Index>& columns, std::vector<double>& values) {
    Scratch& own = scratch.local();
    own.last_row.resize(b.columns, none);
    own.met.resize(b.columns + 1);
    own.sums.resize(b.columns, 0.0);
    Index* const last_row = own.last_row.data();
    Index* const met = own.met.data();
    double* const sums = own.sums.data();
    Index count = 0;
    for (Offset k = a.start[i / height]; k < a.start[i / height + 1]; ++k) {
      for (Index c = 0, j = a.column[k] * width; c < width; ++c, ++j) {
        const double factor = a.block_at(k)[i % height * width + c];
        for (Offset l = b.start[j]; l < b.start[j + 1]; ++l) {
          const Index column = b.column[l];
          // Written always and kept only if new, as a branch here is unpredictable.
          met[count] = column;
          count += last_row[column] != i ? 1 : 0;
          last_row[column] = i;
          sums[column] += factor * b.value[l];
        }
      }
    }
    columns.assign(met, met + count);
    for (const Index j : columns) values.push_back(std::exchange(sums[j], 0.0));
  };
  return build_valued_lists(a.scalar_rows(), sum_row).as_rows<Csr>(b.columns);
}

}  // namespace acmg
