#pragma once

#include <algorithm>

#include "analysis/thresholds.hpp"

namespace acmg {

/// Counts the iterations that updates have cost since the last setup, beside what that setup's own
/// values took. A new setup is due once they would have paid for it. No clock is read, so that
/// results repeat.
class Wear {
 public:
  void note_solve(int iterations, double digits) {
    if (!(digits > 0)) digits = 0;
    if (iterations_a_digit_ > 0 && is_updated_) add(iterations, iterations_a_digit_ * digits);
    if (iterations_a_digit_ == 0 && digits >= 1) iterations_a_digit_ = iterations / digits;
  }

  /// The caller's own iterations show only as applications between one update and the next.
  void note_application() { ++applications_; }

  /// Call it once for each update. `setup_cost` is in iterations.
  bool calls_for_setup(double setup_cost) {
    if (fresh_applications_ > 0) add(applications_, fresh_applications_);
    if (fresh_applications_ == 0 && applications_ > 2) fresh_applications_ = applications_;
    applications_ = 0;
    is_updated_ = true;
    return lost_ > setup_cost;
  }

 private:
  void add(double iterations, double expected) {
    lost_ += std::max(iterations - threshold::iteration_scatter * expected - 1, 0.0);
  }

  double iterations_a_digit_ = 0;
  double fresh_applications_ = 0;
  double applications_ = 0;
  double lost_ = 0;
  bool is_updated_ = false;
};

}  // namespace acmg
