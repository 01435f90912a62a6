#pragma once

#include <cstdint>
#include <span>

namespace acmg {

/// Numbers rows, nodes and elements. Counts past its range are refused.
using Index = std::int32_t;

/// Numbers the stored entries of a matrix, which outgrow 32 bits long before its rows do.
using Offset = std::int32_t;

/// Stands for "no such row, node or macroelement".
inline constexpr Index none = -1;

/// How many right-hand sides a batch interleaves: its vectors hold [row][batch_width].
inline constexpr int batch_width = 8;

/// Fewer vectors than this are quicker one by one than in a batch with empty places.
inline constexpr int smallest_batch = 4;

using Vector = std::span<double>;
using ConstVector = std::span<const double>;
using Indices = std::span<const Index>;

/// The indices begin, ..., end - 1.
struct Range {
  Index begin = 0;
  Index end = 0;

  [[nodiscard]] Index size() const { return end - begin; }
  [[nodiscard]] bool contains(Index i) const { return begin <= i && i < end; }
};

template <class Container>
Index count_of(const Container& container) {
  return static_cast<Index>(container.size());
}

}  // namespace acmg
