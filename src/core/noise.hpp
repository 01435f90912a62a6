#pragma once

#include <cstdint>

namespace acmg {

/// A fixed pseudo-random number in [-1, 1) for each index, whichever thread asks.
inline float noise(std::uint32_t index) {
  std::uint32_t bits = (index + 1) * 0x9E3779B1U;
  bits = (bits ^ (bits >> 15)) * 0x85EBCA77U;
  bits = (bits ^ (bits >> 13)) * 0xC2B2AE3DU;
  return static_cast<float>(static_cast<std::int32_t>(bits ^ (bits >> 16))) * 0x1p-31F;
}

/// A hash, whose sum over a set tells it from others.
inline std::uint64_t scrambled(std::uint64_t number) {
  std::uint64_t bits = (number + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93U;
  return bits ^ (bits >> 32);
}

}  // namespace acmg
