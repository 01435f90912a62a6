#include "linalg/product.hpp"

#include <utility>

#include "core/instructions.hpp"
#include "linalg/row_kernel.hpp"

namespace acmg {

void multiply(const Csr& a, ConstVector x, Vector y) {
  with_block_shape(a.block.height, a.block.width, [&](auto height, auto width) {
    vectorized_ranges(a.rows, [&](Range rows) {
      for (Index i = rows.begin; i < rows.end; ++i) {
        multiply_row<1>(a, i, height, width, x.data(), y.data() + i * height);
      }
    });
  });
}

void residual(const Csr& a, ConstVector b, ConstVector x, Vector r) {
  multiply(a, x, r);
  parallel_for(count_of(r), [&](Index i) { r[i] = b[i] - r[i]; });
}

Csr multiply(const Csr& a, const Csr& b) {
  Csr c = csr_with_shape(a.rows, b.columns);
  PerThread<Buffer<Index>> marks;
  parallel_ranges(a.rows, [&](Range range) {
    Buffer<Index>& seen_in_row = marks.local();
    seen_in_row.resize(b.columns, none);
    for (Index i = range.begin; i < range.end; ++i) {
      c.start[i + 1] = 0;
      for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
        for (Offset l = b.start[a.column[k]]; l < b.start[a.column[k] + 1]; ++l) {
          c.start[i + 1] += std::exchange(seen_in_row[b.column[l]], i) != i;
        }
      }
    }
  });
  c.allocate_from_row_lengths();
  PerThread<Buffer<Index>> slots;
  parallel_ranges(a.rows, [&](Range range) {
    Buffer<Index>& slot = slots.local();
    slot.resize(b.columns, none);
    for (Index i = range.begin; i < range.end; ++i) {
      Range row{c.start[i], c.start[i]};
      for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
        for (Offset l = b.start[a.column[k]]; l < b.start[a.column[k] + 1]; ++l) {
          Index& place = slot[b.column[l]];
          if (!row.contains(place)) {
            place = row.end++;
            c.column[place] = b.column[l];
            c.value[place] = 0;
          }
          c.value[place] += a.value[k] * b.value[l];
        }
      }
    }
  });
  return c;
}

Csr galerkin_product(const Csr& a, const Csr& p) {
  return multiply(transpose(p), multiply(a, p));
}

}  // namespace acmg
