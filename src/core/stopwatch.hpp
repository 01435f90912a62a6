#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

namespace acmg {

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

struct Phase {
  std::string name;
  double seconds = 0;
};

/// Where the time went: each lap is added to the phase of its name.
class PhaseTimer {
 public:
  void lap(std::string_view name) {
    const double seconds = watch_.seconds();
    watch_ = {};
    for (Phase& phase : phases_) {
      if (phase.name == name) {
        phase.seconds += seconds;
        return;
      }
    }
    phases_.push_back({std::string(name), seconds});
  }
  [[nodiscard]] const std::vector<Phase>& phases() const { return phases_; }

 private:
  Stopwatch watch_;
  std::vector<Phase> phases_;
};

}  // namespace acmg
