#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "core/buffer.hpp"
#include "linalg/words.hpp"

namespace acmg {

/// The few roots that matter most to a node. Unused places have root `none` and weight 0. A fixed
/// size keeps a node within a cache line, and its loops free of branches.
template <int Capacity>
struct alignas(32) HeaviestRoots {
  static constexpr int capacity = Capacity;
  std::array<Index, Capacity> root;
  std::array<float, Capacity> weight;
};

using RootWeights = HeaviestRoots<4>;
using WideRootWeights = HeaviestRoots<8>;

/// The same for the nodes of a slice, each in a lane.
template <int Capacity>
struct SliceOfWeights {
  Ints root[Capacity];
  Floats weight[Capacity];

  /// Of the rows row_of(0), ..., row_of(7).
  template <class RowOf>
  static SliceOfWeights of(const RowOf& row_of) {
    SliceOfWeights slice;
    auto* const words = reinterpret_cast<Ints*>(&slice);
    for (int lane = 0; lane < word_lanes; ++lane) {
      const HeaviestRoots<Capacity>& row = row_of(lane);
      for (int k = 0; k < Capacity / 4; ++k)
        words[k * word_lanes + lane] = reinterpret_cast<const Ints*>(&row)[k];
    }
    for (int k = 0; k < Capacity / 4; ++k) transpose_words(words + k * word_lanes);
    return slice;
  }

  void normalise() {
    Floats sum{};
    for (const Floats& each : weight) sum += each;
    const Floats scale = sum > 0 ? 1 / sum : 0;
    for (Floats& each : weight) each *= scale;
  }
};

/// One thread's means to collect weights by root, a node at a time.
class RootTally {
 public:
  class Node {
   public:
    Node(float* total, Index* listed) : total_(total), listed_(listed) {}

    /// No weight is negative.
    template <int Capacity>
    void add(const HeaviestRoots<Capacity>& row, float factor) {
      // Each empty slot has a total of its own, since additions to one address wait for each other.
      Index* const roots = listed_ + count_;
      for (int q = 0; q < Capacity; ++q) roots[q] = row.root[q] - (q & row.root[q] >> 31);
      for (int q = 0; q < Capacity; ++q) {
        const float before = total_[roots[q]];
        total_[roots[q]] = before + factor * row.weight[q];
        roots[q] |= -static_cast<Index>(std::bit_cast<std::uint32_t>(before) != 0);
      }
      count_ += Capacity;
    }

    /// The heaviest first. Also clears the tally for the next node.
    template <int Capacity>
    HeaviestRoots<Capacity> take_heaviest() {
      // Had `add` skipped a root that it knew, each total would wait for the list's last store.
      Index* end = listed_;
      for (Index q = 0; q < count_; ++q) {
        const Index root = *end = listed_[q];
        end += root >= 0 ? 1 : 0;
      }
      // Weights order as their bits do, so a root can ride in the low half of an integer.
      std::array<std::uint64_t, Capacity> best;
      best.fill(UINT32_MAX);
      for (const Index root : Indices(listed_, end)) {
        const auto bits = std::bit_cast<std::uint32_t>(std::exchange(total_[root], 0.0F));
        std::uint64_t key = std::uint64_t{bits} << 32 | static_cast<std::uint32_t>(root);
        for (std::uint64_t& kept : best) {
          const std::uint64_t larger = std::max(kept, key);
          key ^= kept ^ larger;
          kept = larger;
        }
      }
      HeaviestRoots<Capacity> result;
      for (int q = 0; q < Capacity; ++q) {
        result.root[q] = static_cast<Index>(best[q]);
        result.weight[q] = std::bit_cast<float>(static_cast<std::uint32_t>(best[q] >> 32));
      }
      return result;
    }

   private:
    float* total_;
    Index* listed_;
    Index count_ = 0;
  };

  /// Starts on a node that will be offered at most `offers` weights.
  Node open(Index roots, std::size_t offers) {
    if (total_.empty()) total_.assign(roots + WideRootWeights::capacity, 0.0F);
    if (listed_.size() <= offers) listed_.resize(offers + 1);
    return {total_.data() + WideRootWeights::capacity, listed_.data()};
  }

 private:
  Buffer<float> total_;  ///< by root + 1, so that `none` has a place
  Buffer<Index> listed_;
};

}  // namespace acmg
