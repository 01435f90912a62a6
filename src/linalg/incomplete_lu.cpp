#include "linalg/incomplete_lu.hpp"

#include <atomic>
#include <numeric>

#include "linalg/block_diagonal.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

/// The entries of the listed rows, with each column j renamed to position[j], that lie below the
/// diagonal or above it.
Csr triangle_of(const Csr& a, Indices rows, Indices position, bool below) {
  const auto belongs = [&](Index p, Offset k) {
    return below ? position[a.column[k]] < p : position[a.column[k]] > p;
  };
  Csr triangle = csr_with_shape(a.rows, a.rows, a.block);
  parallel_for(a.rows, [&](Index p) {
    triangle.start[p + 1] = 0;
    for (Offset k = a.start[rows[p]]; k < a.start[rows[p] + 1]; ++k)
      triangle.start[p + 1] += belongs(p, k) ? 1 : 0;
  });
  triangle.allocate_from_row_lengths();
  parallel_ranges(a.rows, [&](Range range) {
    std::vector<std::pair<Index, Offset>> entries;
    for (Index p = range.begin; p < range.end; ++p) {
      entries.clear();
      for (Offset k = a.start[rows[p]]; k < a.start[rows[p] + 1]; ++k) {
        if (belongs(p, k)) entries.emplace_back(position[a.column[k]], k);
      }
      std::ranges::sort(entries);
      for (Offset out = triangle.start[p]; const auto& [column, k] : entries) {
        triangle.column[out] = column;
        std::copy_n(a.block_at(k), a.block.area(), triangle.block_at(out++));
      }
    }
  });
  return triangle;
}

/// Moves k on to the first entry of a row, which ends at `end`, that is not before `column`.
/// Returns whether it is in that column.
bool seek(const Csr& m, Offset& k, Offset end, Index column) {
  constexpr Offset short_row = 16;
  const Index* const columns = m.column.data();
  if (end - k > short_row)
    k = static_cast<Offset>(std::lower_bound(columns + k, columns + end, column) - columns);
  while (k < end && columns[k] < column) ++k;
  return k < end && columns[k] == column;
}

/// sum -= (a row of m) x
template <class Size>
void subtract_row(const Csr& m, Index row, const double* x, double* sum, Size size) {
  for (Offset k = m.start[row], end = m.start[row + 1]; k < end; ++k) {
    const double* block = m.value.data() + std::size_t{1} * k * size * size;
    const double* known = x + std::size_t{1} * m.column[k] * size;
    for (int r = 0; r < size; ++r) {
      for (int c = 0; c < size; ++c) sum[r] -= block[r * size + c] * known[c];
    }
  }
}

}  // namespace

IncompleteLu::IncompleteLu(const Csr& a) {
  order_by_fronts(a);
  split(a);
}

std::optional<IncompleteLu> IncompleteLu::factored(double shift, ConstVector magnitude) const {
  IncompleteLu made = *this;
  bool is_sound = false;
  with_block_size(lower_.block.height,
                  [&](auto size) { is_sound = made.eliminate(shift, magnitude, size); });
  return is_sound ? std::optional(std::move(made)) : std::nullopt;
}

void IncompleteLu::order_by_fronts(const Csr& a) {
  Buffer<Index> front = filled(a.rows, 0);
  Buffer<Index> start(a.rows + 2, 0);
  for (Index i = 0; i < a.rows; ++i) {
    for (const Index j : a.columns_of(i)) front[i] = std::max(front[i], j < i ? front[j] + 1 : 0);
    for (const Index j : a.columns_of(i)) front[j] = std::max(front[j], j > i ? front[i] + 1 : 0);
    ++start[front[i] + 1];
  }
  std::partial_sum(start.begin(), start.end(), start.begin());
  for (Index f = 0; start[f] < a.rows; ++f) {
    const Range positions{start[f], start[f + 1]};
    const bool is_wide = positions.size() >= a.grain();
    if (is_wide || stages_.empty() || stages_.back().is_one_front)
      stages_.push_back({positions, is_wide});
    stages_.back().positions.end = positions.end;
  }
  nodes_.resize(a.rows);
  for (Index i = 0; i < a.rows; ++i) nodes_[start[front[i]]++] = i;
}

void IncompleteLu::split(const Csr& a) {
  const Buffer<Index> position = positions_in(nodes_, a.rows);
  lower_ = triangle_of(a, nodes_, position, true);
  upper_ = triangle_of(a, nodes_, position, false);
  inverse_.resize(a.rows * a.block.area());
  parallel_for(a.rows, [&](Index p) {
    std::copy_n(a.block_at(a.start[nodes_[p]]), a.block.area(), &inverse_[p * a.block.area()]);
  });
}

template <class Body>
void IncompleteLu::for_each_position(bool backward, const Body& body) const {
  for (std::size_t s = 0; s < stages_.size(); ++s) {
    const Range all = stages_[backward ? stages_.size() - 1 - s : s].positions;
    const bool is_shared = stages_[backward ? stages_.size() - 1 - s : s].is_one_front;
    const auto each = [&](Range part) {
      for (Index k = part.begin; k < part.end; ++k)
        body(backward ? all.end - 1 - k : all.begin + k);
    };
    parallel_ranges(all.size(), each, is_shared ? lower_.grain() / 8 + 1 : all.size());
  }
}

template <class Size>
bool IncompleteLu::eliminate(double shift, ConstVector magnitude, Size size) {
  const int area = size * size;
  std::atomic<bool> is_sound = true;
  for_each_position(false, [&](Index i) {
    double* const pivot = &inverse_[std::size_t{1} * i * area];
    std::array<double, capacity_of<Size>> terms;
    for (int c = 0; c < size; ++c) {
      terms[c] = magnitude.empty() ? pivot[c * (size + 1)] : magnitude[nodes_[i] * size + c];
      pivot[c * (size + 1)] *= 1 + shift;
    }
    DenseBlock<Size> plain;
    std::copy_n(pivot, area, plain.data());
    invert_block(plain.data(), terms.data(), size);

    for (Offset e = lower_.start[i]; e < lower_.start[i + 1]; ++e) {
      const Index k = lower_.column[e];
      DenseBlock<Size> multiple;
      DenseBlock<Size> product;
      multiply_blocks(1, lower_.block_at(e), &inverse_[std::size_t{1} * k * area], multiple.data(),
                      size, size, size);
      Offset left = e;
      Offset right = upper_.start[i];
      for (Offset f = upper_.start[k]; f < upper_.start[k + 1]; ++f) {
        const Index j = upper_.column[f];
        double* target = j == i ? pivot : nullptr;
        if (j < i && seek(lower_, left, lower_.start[i + 1], j)) target = lower_.block_at(left);
        if (j > i && seek(upper_, right, upper_.start[i + 1], j)) target = upper_.block_at(right);
        if (target == nullptr) continue;
        multiply_blocks(1, multiple.data(), upper_.block_at(f), product.data(), size, size, size);
        for (int v = 0; v < area; ++v) target[v] -= product[v];
      }
    }

    invert_block(pivot, terms.data(), size);
    for (int c = 0; c < size; ++c) {
      const double before = plain[c * (size + 1)];
      if (before == 0) {
        // Padding, or the null mode of a small free body.
        for (int d = 0; d < size; ++d) pivot[c * size + d] = pivot[d * size + c] = 0;
      } else if (!(pivot[c * (size + 1)] / before > 0)) {
        is_sound = false;
      }
    }
  });
  return is_sound;
}

void IncompleteLu::solve(Vector x) const {
  with_block_size(lower_.block.height, [&]<class Size>(Size size) {
    using Node = std::array<double, capacity_of<Size>>;
    const auto times_inverse = [&](Index i, const Node& sum, double* out) {
      multiply_blocks(1, &inverse_[std::size_t{1} * i * size * size], sum.data(), out, size, size,
                      Fixed<1>{});
    };
    for_each_position(false, [&](Index i) {
      Node sum;
      std::copy_n(&x[i * size], int{size}, sum.data());
      subtract_row(lower_, i, x.data(), sum.data(), size);
      times_inverse(i, sum, &x[i * size]);
    });
    for_each_position(true, [&](Index i) {
      Node sum{};
      Node change;
      subtract_row(upper_, i, x.data(), sum.data(), size);
      times_inverse(i, sum, change.data());
      for (int c = 0; c < size; ++c) x[i * size + c] += change[c];
    });
  });
}

IncompleteLu IncompleteLu::transposed() const {
  IncompleteLu made;
  made.nodes_ = nodes_;
  made.stages_ = stages_;
  made.lower_ = transpose(upper_);
  made.upper_ = transpose(lower_);
  made.inverse_.resize(inverse_.size());
  const BlockShape block = lower_.block;
  parallel_for(lower_.rows, [&](Index i) {
    transpose_block(&inverse_[i * block.area()], block.height, block.width,
                    &made.inverse_[i * block.area()]);
  });
  return made;
}

double IncompleteLu::bytes() const {
  return 8.0 * (lower_.value.size() + upper_.value.size() + 2 * inverse_.size()) +
         4.0 * (lower_.column.size() + upper_.column.size()) + 40.0 * lower_.scalar_rows();
}

}  // namespace acmg
