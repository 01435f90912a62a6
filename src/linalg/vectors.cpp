#include "linalg/vectors.hpp"

#include <bit>
#include <cfloat>
#include <cmath>
#include <numeric>

#include "core/instructions.hpp"
#include "core/noise.hpp"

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
  return vectorized_reduce(count_of(x), partial, std::plus<>(), vector_grain);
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
  const auto partial = [&](Range range) {
    std::int64_t largest = 0;
    for (Index i = range.begin; i < range.end; ++i)
      largest = std::max(largest, std::bit_cast<std::int64_t>(x[i]) & INT64_MAX);
    return largest;
  };
  return std::bit_cast<double>(
      vectorized_reduce(count_of(x), partial, std::ranges::max, vector_grain));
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

void scale_entries(ConstVector factors, Vector x) {
  if (factors.empty()) return;
  const int shift = x.size() > factors.size() ? std::countr_zero(unsigned{batch_width}) : 0;
  parallel_for(count_of(x), [=](Index i) { x[i] *= factors[i >> shift]; });
}

double orthonormalize(ConstVector basis, Vector v, double dependence, double* along) {
  const double before = norm(v);
  for (std::size_t at = 0; at < basis.size(); at += v.size()) {
    const ConstVector unit = basis.subspan(at, v.size());
    const double component = dot(unit, v);
    add_scaled(-component, unit, v);
    if (along != nullptr) *along++ = component;
  }
  const double after = norm(v);
  const bool independent = after > std::max(dependence * before, DBL_MIN);
  independent ? assign_scaled(1 / after, v, v) : fill(v, 0);
  return independent ? after : 0;
}

std::vector<Index> independent_vectors(Index count, Index length,
                                       FunctionRef<double(Index, Index)> entry,
                                       FunctionRef<double(Index)> dependence) {
  Buffer<double> basis(static_cast<std::size_t>(count) * length);
  std::vector<Index> kept;
  for (Index m = 0; m < count; ++m) {
    const std::size_t used = kept.size() * length;
    parallel_for(length, [&](Index i) { basis[used + i] = entry(m, i); });
    if (orthonormalize(Vector(basis).first(used), Vector(basis).subspan(used, length),
                       dependence(m)) > 0)
      kept.push_back(m);
  }
  return kept;
}

double largest_eigenvalue(Index length, int steps, FunctionRef<void(Vector)> map) {
  Buffer<double> x = tabulate<double>(length, [](Index i) { return noise(i); });
  double growth = 1;
  for (int step = 0; step < steps && growth > 0; ++step) {
    assign_scaled(1 / growth, x, x);
    map(x);
    growth = norm(x);
  }
  return growth > 0 ? growth : 1;
}

}  // namespace acmg
