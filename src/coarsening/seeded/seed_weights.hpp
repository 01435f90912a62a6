#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "core/buffer.hpp"
#include "core/types.hpp"

namespace acmg {

/// The few seeds that matter most to a node. Unused places have seed `none` and weight 0. A fixed
/// size keeps a node within a cache line, and its loops free of branches.
template <int Capacity>
struct alignas(32) HeaviestSeeds {
  static constexpr int capacity = Capacity;
  std::array<Index, Capacity> seed;
  std::array<float, Capacity> weight;
};

using SeedWeights = HeaviestSeeds<4>;
using WideSeedWeights = HeaviestSeeds<8>;

/// One thread's means to collect weights by seed, a node at a time.
class SeedTally {
 public:
  class Node {
   public:
    Node(float* total, Index* listed) : total_(total), listed_(listed) {}

    // No weight is negative.
    void add(Index seed, float weight) { note(seed) += weight; }
    void raise(Index seed, float weight) {
      float& total = note(seed);
      total = std::max(total, weight);
    }

    /// The heaviest first. Also clears the tally for the next node.
    template <int Capacity>
    HeaviestSeeds<Capacity> take_heaviest() {
      // Weights order as their bits do, so a seed can ride in the low half of an integer.
      std::array<std::uint64_t, Capacity> best;
      best.fill(UINT32_MAX);
      for (Index q = 0; q < count_; ++q) {
        const Index seed = listed_[q];
        const auto bits = std::bit_cast<std::uint32_t>(std::exchange(total_[seed], 0.0F));
        std::uint64_t key = std::uint64_t{bits} << 32 | static_cast<std::uint32_t>(seed);
        for (std::uint64_t& kept : best) {
          const std::uint64_t larger = std::max(kept, key);
          key ^= kept ^ larger;
          kept = larger;
        }
      }
      HeaviestSeeds<Capacity> result;
      for (int q = 0; q < Capacity; ++q) {
        result.seed[q] = static_cast<Index>(best[q]);
        result.weight[q] = std::bit_cast<float>(static_cast<std::uint32_t>(best[q] >> 32));
      }
      return result;
    }

   private:
    float& note(Index seed) {
      float& total = total_[seed];
      listed_[count_] = seed;
      count_ += static_cast<int>(std::bit_cast<std::uint32_t>(total) == 0) &
                static_cast<int>(seed != none);
      return total;
    }

    float* total_;
    Index* listed_;
    Index count_ = 0;
  };

  /// Starts on a node that will be offered at most `offers` weights.
  Node open(Index seeds, std::size_t offers) {
    if (total_.empty()) total_.assign(seeds + 1, 0.0F);
    if (listed_.size() <= offers) listed_.resize(offers + 1);
    return {total_.data() + 1, listed_.data()};
  }

 private:
  Buffer<float> total_;  ///< by seed + 1, so that `none` has a place
  Buffer<Index> listed_;
};

}  // namespace acmg
