#pragma once

#include <cmath>
#include <map>
#include <string>
#include <vector>

#include "common/problems.hpp"
#include "common/protocol.hpp"

namespace acmg::bench {

using Words = std::vector<std::string>;

struct Settings {
  Words problems;
  Words options;  ///< NAME=VALUE, or PROBLEM:NAME=VALUE
  Words systems;  ///< folders of the user's, which count as problems
  std::string matrices;
  std::string chart;
  double tolerance = 1e-8;
  int repeats = 3;
  bool without_peers = false;
};

/// One system, ready for the runners.
struct Case {
  std::string name;
  std::string file;
};

/// Starts the runners, and remembers their readings so that sections can share them.
class Session {
 public:
  explicit Session(Settings chosen) : settings(std::move(chosen)) {}

  const Settings settings;

  /// The chosen problems that exist at this scale. The user's systems count as full.
  const std::vector<Case>& cases(Scale scale);

  /// The chosen problems among the gallery's, at full scale and another, side by side.
  std::vector<std::pair<Case, Case>> full_and(Scale scale);

  // Each timing is one setup and solve in a fresh process, and the best of `repeats` processes.

  Readings acmg(const Case& system, const Words& arguments = {}, const Words& environment = {});
  Readings cholmod(const Case& system, bool supernodal);
  /// It is not repeated if it takes longer than `repeat_below`.
  Readings peer(const Case& system, const std::string& name, int ranks, const Words& arguments,
                double repeat_below = INFINITY);
  static bool has_peer(const std::string& name);

  /// Setup plus solve, or NaN unless the true residual met the tolerance.
  [[nodiscard]] double seconds(const Readings& readings) const;

 private:
  /// A runner that fails has said why on standard error, and leaves no readings.
  Readings run(Words command, const Case& system, const Words& arguments,
               double repeat_below = INFINITY);

  std::map<Scale, std::vector<Case>> cases_;
  std::map<Words, Readings> readings_;
};

}  // namespace acmg::bench
