#pragma once

#include <algorithm>
#include <cmath>

#include "analysis/thresholds.hpp"

namespace acmg {

/// What an update may keep.
struct Allowance {
  bool keeps_prolongations;
  double drift;  ///< of the matrix, up to which it keeps the coarse levels too
};

/// Counts the iterations that updates have cost since the last setup, beside what that setup's own
/// values took. A new setup is due once they would have paid for it. No clock is read, so that
/// results repeat.
class Wear {
 public:
  void note_solve(int iterations, double digits, Index systems) {
    uses_ += 1.0 * iterations * systems;
    if (!(digits > 0)) digits = 0;
    if (iterations_a_digit_ > 0 && is_updated_) add(iterations, iterations_a_digit_ * digits);
    if (iterations_a_digit_ == 0 && digits >= 1) iterations_a_digit_ = iterations / digits;
  }

  /// Of the caller's own Krylov method, which is taken to do as much after each update.
  void note_application() {
    ++applications_;
    ++uses_;
  }

  void note_new_coarse_levels() { uses_ = 0; }

  /// Call it once for each update. `setup_cost` is in iterations.
  Allowance allowance(double setup_cost) {
    if (fresh_applications_ > 0) add(applications_, fresh_applications_);
    if (fresh_applications_ == 0 && applications_ > 2) fresh_applications_ = applications_;
    applications_ = 0;
    is_updated_ = true;
    const bool may_lose = uses_ > 0 && lost_ == lost_before_;
    lost_before_ = lost_;
    const double worthwhile = may_lose ? std::sqrt(threshold::drift_budget / uses_) : 0;
    return {lost_ <= setup_cost,
            std::clamp(worthwhile, threshold::free_drift, threshold::widest_drift)};
  }

 private:
  void add(double iterations, double expected) {
    lost_ += std::max(iterations - threshold::iteration_scatter * expected - 1, 0.0);
  }

  double iterations_a_digit_ = 0;
  double fresh_applications_ = 0;
  double applications_ = 0;  ///< since the last update
  double uses_ = 0;          ///< cycles on the present coarse levels
  double lost_ = 0;
  double lost_before_ = 0;  ///< the last update
  bool is_updated_ = false;
};

}  // namespace acmg
