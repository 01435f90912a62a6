#include "arguments.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace acmg::capi {

void check_length(std::int64_t given, const char* name, std::int64_t expected, const char* what) {
  if (given != expected) {
    fail(Fault::argument, "{} is {}, but it must be {}, {}", name, given, expected, what);
  }
}

void check_finite(ConstVector values, const char* name, int base) {
  const auto bad =
      std::find_if(values.begin(), values.end(), [](double x) { return !std::isfinite(x); });
  if (bad != values.end()) {
    fail(Fault::argument, "{}[{}] is {}; it must be finite", name, bad - values.begin() + base,
         std::isnan(*bad) ? "NaN" : "infinite");
  }
}

void check_disjoint(ConstVector first, const char* first_name, ConstVector second,
                    const char* second_name) {
  const std::less<> before;
  if (before(first.data(), second.data() + second.size()) &&
      before(second.data(), first.data() + first.size())) {
    fail(Fault::argument, "{} and {} overlap; they must be separate arrays", first_name,
         second_name);
  }
}

}  // namespace acmg::capi
