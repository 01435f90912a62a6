// Eight 32-bit words at a time, for the passes of a setup. Comparisons give masks, and `mask ? a :
// b` chooses lane by lane. Such vectors go by reference, since their ABI depends on the target.
#pragma once

#include <bit>
#include <cstring>

#include "core/types.hpp"
#include "linalg/lanes.hpp"

namespace acmg {

inline constexpr int word_lanes = 8;
using Ints = LanesOf<Index, word_lanes>::Type;
using Floats = LanesOf<float, word_lanes>::Type;
using Doubles = LanesOf<double, 4>::Type;

/// Rounded up to whole vectors.
inline Index in_words(Index count) {
  return count + (-count & (word_lanes - 1));
}

/// Turns the eight vectors at `words` from rows into columns.
inline void transpose_words(void* words) {
  Floats* const v = static_cast<Floats*>(words);
  Floats pairs[word_lanes];
  Floats fours[word_lanes];
  for (int r = 0; r < word_lanes; r += 2) {
    pairs[r] = __builtin_shufflevector(v[r], v[r + 1], 0, 8, 1, 9, 4, 12, 5, 13);
    pairs[r + 1] = __builtin_shufflevector(v[r], v[r + 1], 2, 10, 3, 11, 6, 14, 7, 15);
  }
  for (int r = 0; r < word_lanes; r += 2) {
    const Floats* const from = pairs + r / 4 * 4 + r / 2 % 2;
    fours[r] = __builtin_shufflevector(from[0], from[2], 0, 1, 8, 9, 4, 5, 12, 13);
    fours[r + 1] = __builtin_shufflevector(from[0], from[2], 2, 3, 10, 11, 6, 7, 14, 15);
  }
  for (int r = 0; r < word_lanes / 2; ++r) {
    v[r] = __builtin_shufflevector(fours[r], fours[r + 4], 0, 1, 2, 3, 8, 9, 10, 11);
    v[r + 4] = __builtin_shufflevector(fours[r], fours[r + 4], 4, 5, 6, 7, 12, 13, 14, 15);
  }
}

/// Calls visit(entries) on the four doubles at each fourth place from `begin`, up to `end`. Those
/// past the end are zeros. A short row thus takes few branches, and those are easy to predict.
template <class Visit>
void for_each_four(ConstVector values, std::ptrdiff_t begin, std::ptrdiff_t end,
                   const Visit& visit) {
  using Mask = LanesOf<std::int64_t, 4>::Type;
  for (std::ptrdiff_t k = begin; k < end; k += 8) {
    std::array<double, 8> last;
    const double* from = values.data() + k;
    if (k + 8 > std::ssize(values)) [[unlikely]] {
      std::copy(from, values.data() + end, (last = {}).data());
      from = last.data();
    }
    for (int t = 0; t < 8; t += 4) {
      visit(reinterpret_cast<Doubles>(*reinterpret_cast<const Mask*>(from + t) &
                                      (Mask{0, 1, 2, 3} + t < end - k)));
    }
  }
}

}  // namespace acmg
