#include "sparse/vectors.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"

namespace acmg {
namespace {

constexpr Index vector_grain = 8192;

}  // namespace

double dot(ConstVector x, ConstVector y) {
  const auto partial = [&](Range range) {
    // Separate sums hide the latency of addition.
    constexpr Index ways = 8;
    std::array<double, ways> sums{};
    Index i = range.begin;
    for (; i + ways <= range.end; i += ways) {
      for (Index w = 0; w < ways; ++w) sums[w] += x[i + w] * y[i + w];
    }
    for (; i < range.end; ++i) sums[0] += x[i] * y[i];
    return std::accumulate(sums.begin(), sums.end(), 0.0);
  };
  return parallel_reduce(count_of(x), partial, std::plus<>(), vector_grain);
}

double norm(ConstVector x) {
  const double squares = dot(x, x);
  if (squares > 1e-280 && squares < 1e280) return std::sqrt(squares);
  const double largest = max_norm(x);
  if (largest == 0 || !std::isfinite(largest)) return largest;
  const auto square = [&](Index i) { return (x[i] / largest) * (x[i] / largest); };
  return largest * std::sqrt(parallel_sum(count_of(x), square));
}

double max_norm(ConstVector x) {
  // Magnitudes order as their bit patterns do, with NaN above infinity.
  const auto larger = [](std::uint64_t a, std::uint64_t b) { return std::max(a, b); };
  const auto partial = [&](Range range) {
    std::uint64_t largest = 0;
    for (Index i = range.begin; i < range.end; ++i) {
      largest = larger(largest, std::bit_cast<std::uint64_t>(std::abs(x[i])));
    }
    return largest;
  };
  return std::bit_cast<double>(parallel_reduce(count_of(x), partial, larger, vector_grain));
}

void add_scaled(double factor, ConstVector x, Vector y) {
  parallel_for(
      count_of(x), [=](Index i) { y[i] += factor * x[i]; }, vector_grain);
}

void assign_scaled(double factor, ConstVector x, Vector y) {
  parallel_for(
      count_of(x), [=](Index i) { y[i] = factor * x[i]; }, vector_grain);
}

void fill(Vector x, double value) {
  parallel_for(
      count_of(x), [=](Index i) { x[i] = value; }, vector_grain);
}

}  // namespace acmg
