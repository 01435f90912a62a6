#include "common/seven_point.hpp"

#include <array>
#include <cmath>

#include "core/noise.hpp"
#include "core/parallel.hpp"

namespace acmg::bench {
namespace {

Buffer<double> layered_coefficient(Index side) {
  constexpr int width = 5;
  // The mean of width^2 numbers that are uniform in [-1, 1), brought to a deviation of 1.
  const auto normal = [](Index first, Index stride) {
    double sum = 0;
    for (int k = 0; k < width * width; ++k) sum += noise(first + k / width * stride + k % width);
    return sum * std::sqrt(3.0) / width;
  };
  const Index padded = side + width;
  return tabulate<double>(side * side * side, [&](Index cell) {
    const Index layer = cell / (side * side);
    const double field =
        normal((layer * padded + cell / side % side) * padded + cell % side, padded);
    const double mean = normal(-(layer + 1) * width * width, width);
    return std::pow(10.0, std::clamp((field + mean) / std::sqrt(2.0), -3.0, 3.0));
  });
}

}  // namespace

gallery::System seven_point_system(Index cells, Coefficient coefficient) {
  const auto side = static_cast<Index>(std::lround(std::cbrt(cells)));
  cells = side * side * side;
  const Buffer<double> k =
      coefficient == Coefficient::layered ? layered_coefficient(side) : filled(cells, 1.0);
  gallery::System system;
  Csr& a = system.matrix;
  a.rows = a.columns = cells;
  const std::array<Index, 7> steps{-side * side, -side, -1, 0, 1, side, side * side};
  for (Index i = 0; i < cells; ++i) {
    double sum = 0;
    std::size_t diagonal = 0;
    for (const Index step : steps) {
      if (step == 0) diagonal = a.value.size();
      const bool at_side = step != 0 && i / std::abs(step) % side == (step < 0 ? 0 : side - 1);
      const double face = step == 0 ? 0 : at_side ? 2 * k[i] : 2 / (1 / k[i] + 1 / k[i + step]);
      sum += face;
      if (at_side) continue;
      a.column.push_back(i + step);
      a.value.push_back(-face);
    }
    a.value[diagonal] = sum;
    a.start.push_back(count_of(a.column));
  }
  system.rhs = tabulate<double>(cells, [](Index i) { return noise(i + (1 << 30)); });
  return system;
}

}  // namespace acmg::bench
