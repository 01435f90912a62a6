#include "solver/outlook.hpp"

#include <algorithm>
#include <cmath>

namespace acmg {

double iterations_to_go(ConstVector history, double goal) {
  // CG's residual jumps about, and at first may rise far above b. So this compares the least of
  // two stretches, and leaves out the start.
  const std::size_t span = history.size() / 2;
  if (span == 0) return 1;
  const std::size_t stretch = span / 2 + 1;
  const double now = std::ranges::min(history.last(stretch));
  const double before =
      std::ranges::min(history.first(history.size() - span).last(std::min(stretch, span / 4 + 1)));
  constexpr double least_gain = 1e-3;
  const double gained = std::fmax(std::log(before / now), least_gain);
  return std::fmax(std::ceil(span * std::log(now / goal) / gained), 1.0);
}

}  // namespace acmg
