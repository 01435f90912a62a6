// Passes over the vectors of one system, or of batch_width interleaved ones.
#pragma once

#include <numeric>

#include "core/instructions.hpp"
#include "core/operator.hpp"

namespace acmg {

template <class Real>
using OperatorOn = std::conditional_t<std::is_same_v<Real, float>, FloatOperator, Operator>;

/// A residual in float says little once it has fallen this far, and is computed again in double.
inline constexpr double float_reduction = 1e-4;

/// Whether a residual in float can go from this norm to the target in one stretch.
inline bool within_float(double target, double norm) {
  return target >= 0.3 * float_reduction * norm;
}

/// A value for each system. Entry i of a vector takes lane i % batch_width.
template <class T = double>
using PerLane = std::array<T, batch_width>;

/// The first `width` values, repeated to fill the lanes.
template <class Real>
PerLane<Real> repeated(const PerLane<>& values, int width, double factor = 1) {
  PerLane<Real> lanes;
  for (int lane = 0; lane < batch_width; ++lane)
    lanes[lane] = static_cast<Real>(factor * values[lane % width]);
  return lanes;
}

/// The total of sums_of_range(groups of entries); for a single system, in the first lane.
template <class LaneSums>
LaneSums sums_by_system(Index groups, int width, const auto& sums_of_range) {
  const auto add = [](LaneSums a, const LaneSums& b) {
    for (Index k = 0; k < count_of(a) * batch_width; ++k)
      a[k / batch_width][k % batch_width] += b[k / batch_width][k % batch_width];
    return a;
  };
  LaneSums total = vectorized_reduce(groups, sums_of_range, add, 1024);
  for (Index s = 0; s < count_of(total) && width == 1; ++s)
    total[s][0] = std::accumulate(total[s].begin(), total[s].end(), 0.0);
  return total;
}

inline constexpr std::array<double, 0> no_sums{};

/// Calls body(i, lane) for each entry i of a vector, and sums each of the values in the array that
/// it returns, for each system.
template <class Body>
auto pass_over(std::size_t length, int width, const Body& body) {
  constexpr int count = std::tuple_size_v<decltype(body(0, 0))>;
  using LaneSums = std::array<PerLane<>, count>;
  const auto add_entry = [](LaneSums& sums, int lane, const std::array<double, count>& terms) {
    for (int s = 0; s < count; ++s) sums[s][lane] += terms[s];
  };
  LaneSums total = sums_by_system<LaneSums>(length / batch_width, width, [&](Range groups) {
    const Body local = body;
    LaneSums sums{};
    for (std::size_t g = groups.begin; g < static_cast<std::size_t>(groups.end); ++g) {
#pragma omp simd simdlen(batch_width)
      for (int lane = 0; lane < batch_width; ++lane)
        add_entry(sums, lane, local(g * batch_width + lane, lane));
    }
    return sums;
  });
  for (std::size_t i = length / batch_width * batch_width; i < length; ++i)
    add_entry(total, 0, body(i, 0));
  return total;
}

/// r = b - A x, by way of `product`, which may be r. Returns the squares of its norms.
template <class Real>
PerLane<> recompute_residual(Operator& a, ConstVector b, ConstVector x, Vector product, Real* r,
                             int width) {
  a.apply(x, product);
  return pass_over(b.size(), width, [=](std::size_t i, int) {
    const double entry = b[i] - product[i];
    r[i] = static_cast<Real>(entry);
    return std::array{entry * entry};
  })[0];
}

}  // namespace acmg
