#include "multigrid/lag.hpp"

#include "core/instructions.hpp"
#include "core/noise.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// v_i = (mean + noise) 2^(e_i halves / 2), where 2^e_i is the size of row i.
void fill_with_noise(const SlicedMatrix& a, int halves, float mean, std::uint32_t seed, Vector v) {
  vectorized_ranges(count_of(v), [=, exponent = a.exponents().data()](Range places) {
    for (std::uint32_t i = places.begin, end = places.end; i < end; ++i)
      v[i] = (mean + noise(2 * i + seed)) * power_of_two(exponent[i] * halves >> 1);
  });
}

/// x'Ay, by way of `product`.
double form_of(const SlicedMatrix& a, ConstVector x, ConstVector y, Vector product) {
  a.multiply(y, product);
  return dot(x, product);
}

/// A load with a mean gives mostly the lowest modes.
Buffer<double> smooth_vector(Cycle& cycle) {
  const SweepOrder& order = cycle.matrix().order();
  Buffer<double> v(order.vector_length());
  fill_with_noise(cycle.matrix(), 2, 1, 0, v);
  parallel_for(count_of(v),
               [&](Index place) { v[place] = order.node_of(place) == none ? 0 : v[place]; });
  cycle.apply(v, v);
  return v;
}

/// Given Av in `product`, for the smooth vector v, this takes one product less than the test below.
/// It errs only towards no, where the size of v magnifies the rounding.
bool is_clearly_symmetric(const SlicedMatrix& a, ConstVector v, Vector product) {
  Buffer<double> x(product.size());
  fill_with_noise(a, -2, 0, 1, x);
  const double forward = dot(x, product);
  return std::abs(forward - form_of(a, v, x, product)) <=
         threshold::asymmetry * std::sqrt(a.unknowns());
}

/// As that of the analysis.
bool is_symmetric(const SlicedMatrix& a, Vector product) {
  Buffer<double> x(product.size());
  Buffer<double> y(product.size());
  fill_with_noise(a, -1, 0, 0, x);
  fill_with_noise(a, -1, 0, 1, y);
  return std::abs(form_of(a, x, y, product) - form_of(a, y, x, product)) <=
         threshold::asymmetry * std::sqrt(a.unknowns());
}

}  // namespace

std::optional<Cycle> on_lagged_levels(SlicedMatrix& finest, double factor, double most_drift,
                                      Cycle& old, const MethodOptions& options) {
  Lag lag = old.hierarchy().lag;
  lag.scale *= factor;
  lag.drift += finest.distance_from(old.matrix(), factor);
  if (!(lag.drift <= most_drift)) return std::nullopt;

  // Rows do not show a change in what they cancel, such as a mass term or the bending of a shell.
  Buffer<double> product(finest.order().vector_length());
  if (!lag.smooth) {
    lag.smooth = std::make_shared<const Buffer<double>>(smooth_vector(old));
    lag.energy = form_of(old.matrix(), *lag.smooth, *lag.smooth, product);
  }
  const double growth = form_of(finest, *lag.smooth, *lag.smooth, product) / lag.energy;
  if (!(std::abs(growth / lag.scale - 1) <= most_drift)) return std::nullopt;
  const bool was_symmetric = old.hierarchy().symmetric;
  const auto test_symmetry = [&] {
    return (was_symmetric && is_clearly_symmetric(finest, *lag.smooth, product)) ||
           is_symmetric(finest, product);
  };
  if (decide(options.symmetry, test_symmetry) != was_symmetric) return std::nullopt;
  release(product);
  return old.with_finest(std::move(finest), std::move(lag), options);
}

}  // namespace acmg
