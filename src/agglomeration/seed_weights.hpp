#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "core/buffer.hpp"
#include "core/types.hpp"

namespace acmg {

/// The few seeds that matter most to a node, the heaviest first. Unused places have seed `none` and
/// weight 0. A fixed size keeps a node within half a cache line, and its loops free of branches.
struct alignas(32) SeedWeights {
  static constexpr int capacity = 4;
  std::array<Index, capacity> seed;
  std::array<float, capacity> weight;
};

/// One thread's means to collect a node's weights by seed, and keep the heaviest.
class SeedTally {
 public:
  /// Makes room for a node of `offers` weights, none negative.
  void prepare(Index seeds, std::size_t offers) {
    if (total_.empty()) total_.assign(seeds + 1, 0.0F);
    if (listed_.size() <= offers) listed_.resize(offers + 1);
  }

  void add(Index seed, float weight) { note(seed) += weight; }
  void raise(Index seed, float weight) {
    float& total = note(seed);
    total = std::max(total, weight);
  }

  /// Also clears the tally for the next node.
  SeedWeights take_heaviest() {
    // Weights order as their bits do, so a seed can ride in the low half of an integer.
    std::array<std::uint64_t, SeedWeights::capacity> best;
    best.fill(UINT32_MAX);
    for (Index q = 0; q < count_; ++q) {
      const Index seed = listed_[q];
      const auto bits = std::bit_cast<std::uint32_t>(std::exchange(total_[seed + 1], 0.0F));
      std::uint64_t key = std::uint64_t{bits} << 32 | static_cast<std::uint32_t>(seed);
      for (std::uint64_t& kept : best) {
        const std::uint64_t larger = std::max(kept, key);
        key ^= kept ^ larger;
        kept = larger;
      }
    }
    count_ = 0;
    SeedWeights result;
    for (int q = 0; q < SeedWeights::capacity; ++q) {
      result.seed[q] = static_cast<Index>(best[q]);
      result.weight[q] = std::bit_cast<float>(static_cast<std::uint32_t>(best[q] >> 32));
    }
    return result;
  }

 private:
  float& note(Index seed) {
    float& total = total_[seed + 1];
    listed_[count_] = seed;
    count_ +=
        static_cast<int>(std::bit_cast<std::uint32_t>(total) == 0) & static_cast<int>(seed != none);
    return total;
  }

  Buffer<float> total_;  ///< by seed + 1, so that `none` has a place
  Buffer<Index> listed_;
  std::int64_t count_ = 0;
};

}  // namespace acmg
