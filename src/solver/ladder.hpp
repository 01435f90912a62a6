#pragma once

#include "solver/rungs.hpp"

namespace acmg {

/// Tries further plans, one by one, for as long as the best so far is slow enough to pay for the
/// next. It counts iterations and bytes and reads no clock, so that results repeat.
class Ladder {
 public:
  Ladder() = default;
  Ladder(const Preconditioner& first, const Options& asked) : rungs_(rungs_above(first, asked)) {}

  [[nodiscard]] bool has_rungs() const { return !rungs_.empty(); }

  /// A preconditioner of `problem` that is faster than `from`, which needs so many `iterations`; or
  /// null. Any count above `enough` pays for a rung, and each further one, being less
  /// promising, needs twice as many. No rung is tried twice.
  std::unique_ptr<Preconditioner> climb(const Problem& problem, const Preconditioner& from,
                                        double iterations, double enough, const Log& log);

  /// Adds to what was tried.
  void note(const std::string& text) { tried_ += (tried_.empty() ? "" : "; ") + text; }
  void note_iterations(const std::string& plan, double iterations);
  [[nodiscard]] const std::string& tried() const { return tried_; }

 private:
  std::vector<Rung> rungs_;
  std::string tried_;
};

}  // namespace acmg
