#include "linalg/block_diagonal.hpp"

#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {

Buffer<double> diagonal_blocks(const Csr& a) {
  Buffer<double> blocks(a.rows * a.block.area());
  parallel_for(a.rows, [&](Index i) {
    std::copy_n(a.block_at(a.start[i]), a.block.area(), &blocks[i * a.block.area()]);
  });
  return blocks;
}

Buffer<double> invert_blocks(Buffer<double> blocks, int block_size, ConstVector magnitude) {
  with_block_size(block_size, [&]<class Size>(Size size) {
    parallel_for(static_cast<Index>(blocks.size() / size / size), [&](Index node) {
      double* m = blocks.data() + static_cast<std::size_t>(node) * size * size;
      std::array<double, capacity_of<Size>> terms;
      for (int p = 0; p < size; ++p)
        terms[p] = magnitude.empty() ? m[p * size + p] : magnitude[node * size + p];
      invert_block(m, terms.data(), size);
    });
  });
  return blocks;
}

}  // namespace acmg
