#pragma once

#include <array>

#include "linalg/block_dispatch.hpp"
#include "linalg/lanes.hpp"
#include "linalg/scalar_row_product.hpp"

namespace acmg {

/// As ScalarRowProduct, for blocks of A that are Fine x Fine and blocks of P that are Fine x
/// Coarse. Sums are kept by columns, padded to whole vectors, so that a block product is a few
/// broadcasts and multiply-adds.
template <class Fine, class Coarse>
class BlockRowProduct {
 public:
  BlockRowProduct(const TripleFactors& factors, Fine fine, Coarse coarse)
      : factors_(factors),
        fine_size_(fine),
        coarse_size_(coarse),
        fine_(factors.a.columns),
        coarse_(factors.p.columns) {}

  /// How many blocks a row has.
  Index length(Index row) {
    const auto& [r, a, p] = factors_;
    for (const Index i : r.columns_of(row)) {
      for (const Index j : a.columns_of(i)) fine_.block(j, 0);
    }
    coarse_.block(row, 0);
    for (const Index j : fine_.listed) {
      for (const Index column : p.columns_of(j)) coarse_.block(column, 0);
    }
    const Index count = count_of(coarse_.listed);
    fine_.clear();
    coarse_.clear();
    return count;
  }

  Indices compute(Index row) {
    const auto& [r, a, p] = factors_;
    std::array<double, capacity_of<Fine> * padded(capacity_of<Coarse>)> left;
    std::fill_n(left.begin(), fine_size_ * stride(), 0.0);
    for (Offset k = r.start[row]; k < r.start[row + 1]; ++k) {
      const std::size_t soon = std::min<std::size_t>(k + 2, r.column.size() - 1);
      fetch_a_(r.column[soon]);
      for (const int line : {0, 64, 128}) prefetch(r.original.block_at(r.entry[soon]), line);
      for (int i = 0; i < coarse_size_; ++i) {
        for (int c = 0; c < fine_size_; ++c) {
          left[c * stride() + i] = r.original.block_at(r.entry[k])[c * coarse_size_ + i];
        }
      }
      add_row(left.data(), a, r.column[k], fine_size_, fine_);
    }
    coarse_.block(row, coarse_size_ * stride());
    for (const Index& j : fine_.listed) {
      fetch_p_(*std::min(&j + 4, static_cast<const Index*>(&fine_.listed.back())));
      add_row(fine_.block(j, fine_size_ * stride()), p, j, coarse_size_, coarse_);
    }
    fine_.clear();
    return coarse_.listed;
  }

  void take(Indices columns, double* values) {
    for (const Index j : columns) {
      const double* sum = coarse_.block(j, coarse_size_ * stride());
      for (int i = 0; i < coarse_size_; ++i) {
        for (int c = 0; c < coarse_size_; ++c) *values++ = sum[c * stride() + i];
      }
    }
    coarse_.clear();
  }

 private:
  static constexpr int lanes = 4;
  using Lanes = LanesOf<double, lanes>::Type;

  static constexpr int padded(int size) { return (size + lanes - 1) / lanes * lanes; }
  [[nodiscard]] int stride() const { return padded(coarse_size_); }

  struct BlockSum {
    explicit BlockSum(Index size) : slot(size, none) {}

    /// The block of a column, zero when first asked for.
    double* block(Index j, std::size_t length) {
      if (slot[j] == none) {
        slot[j] = count_of(listed);
        listed.push_back(j);
        if (sums.size() < listed.size() * length) sums.resize(2 * listed.size() * length);
        std::fill_n(sums.data() + slot[j] * length, length, 0.0);
      }
      return sums.data() + slot[j] * length;
    }
    void clear() {
      for (const Index j : listed) slot[j] = none;
      listed.clear();
    }

    Buffer<Index> slot;
    Buffer<Index> listed;
    Buffer<double> sums;
  };

  /// sum += left times a row of `m`, whose blocks are Fine x width.
  template <class Width>
  void add_row(const double* __restrict left, const Csr& m, Index row, Width width, BlockSum& sum) {
    const std::size_t area = fine_size_ * width;
    for (Offset k = m.start[row], end = m.start[row + 1]; k < end; ++k) {
      const double* __restrict right = m.value.data() + k * area;
      double* __restrict out = sum.block(m.column[k], width * stride());
      for (int c = 0; c < width; ++c) {
        for (int i = 0; i < stride(); i += lanes) {
          Lanes total = *reinterpret_cast<Lanes*>(out + c * stride() + i);
          for (int inner = 0; inner < fine_size_; ++inner) {
            total += *reinterpret_cast<const Lanes*>(left + inner * stride() + i) *
                     right[inner * width + c];
          }
          *reinterpret_cast<Lanes*>(out + c * stride() + i) = total;
        }
      }
    }
  }

  TripleFactors factors_;
  Fine fine_size_;
  Coarse coarse_size_;
  BlockSum fine_;
  BlockSum coarse_;
  RowPrefetcher fetch_a_{factors_.a};
  RowPrefetcher fetch_p_{factors_.p};
};

}  // namespace acmg
