#pragma once

#include "core/instructions.hpp"
#include "core/noise.hpp"
#include "linalg/csr.hpp"

namespace acmg {

/// Of an array of indices. Arrays whose hashes are summed need different names.
template <class Numbers>
std::uint64_t index_hash(const Numbers& numbers, std::uint64_t name) {
  // Each times a pseudo-random odd number for its position in a block.
  constexpr Index block = 256;
  const auto keys = tabulate<std::uint64_t>(block, [](Index k) { return scrambled(k + 1) | 1; });
  const auto partial = [&](Range blocks) {
    std::uint64_t total = 0;
    for (std::size_t b = blocks.begin; b < static_cast<std::size_t>(blocks.end); ++b) {
      std::uint64_t sum = 0;
      for (std::size_t k = 0, count = std::min<std::size_t>(block, numbers.size() - b * block);
           k < count; ++k)
        sum += keys[k] * static_cast<std::uint32_t>(numbers[b * block + k]);
      total += scrambled(sum + scrambled(b + (name << 56)));
    }
    return total;
  };
  return vectorized_reduce(count_of(numbers) / block + 1, partial, std::plus<>(), 64);
}

/// Differs between two patterns, but for a chance of 2^-64.
std::uint64_t pattern_hash(const CsrView& a);

}  // namespace acmg
