#pragma once

#include "solver/rungs.hpp"

namespace acmg {

/// What a rung may cost: a share of the iterations to come, up to a count.
struct Stake {
  double share = 1;
  double most = INFINITY;
  bool is_setup = true;  ///< a solve would lose its progress, and so takes no plan on trust
};

/// Builds and probes the plans that a Ladder tries.
class Climber {
 public:
  virtual ~Climber() = default;

  /// Returns the bytes that an iteration moves, the measure of its time; or nothing where the rung
  /// does not suit the problem, or the memory.
  virtual std::optional<double> build(const Rung& rung) = 0;

  /// The iterations that the plan built last would take.
  virtual double probe() = 0;

  /// That plan is the best so far.
  virtual void keep() = 0;
};

/// Tries further plans, one by one, for as long as the best so far is slow enough to pay for the
/// next. It counts iterations and bytes and reads no clock, so that results repeat.
class Ladder {
 public:
  Ladder() = default;
  explicit Ladder(std::vector<Rung> rungs) : rungs_(std::move(rungs)) {}

  [[nodiscard]] bool has_rungs() const { return !rungs_.empty(); }

  /// Whether the next rung is worth trying on a plan that needs so many `iterations`.
  [[nodiscard]] bool is_worth_climbing(double iterations, Stake stake) const {
    return has_rungs() && rungs_.front().cost < std::min(stake.share * iterations, stake.most);
  }

  /// Starts from a plan that needs so many `iterations` of so many `bytes`. No rung is tried twice.
  void climb(Climber& climber, double iterations, double bytes, Stake stake);

  /// A preconditioner of `problem` that is faster than `from`, or null.
  std::unique_ptr<Preconditioner> climb(const Problem& problem, const Preconditioner& from,
                                        double iterations, Stake stake, const Log& log);

  /// Probes a setup's first plan, and returns the iterations that it needs.
  double measure_first(Preconditioner& first, const Log& log);

  /// What the last probe of the plan in use forecast; 0 if none did.
  [[nodiscard]] double forecast() const { return forecast_; }

  /// Adds to what was tried.
  void note(const std::string& text) { tried_ += (tried_.empty() ? "" : "; ") + text; }
  void note_iterations(const std::string& plan, double iterations);
  [[nodiscard]] const std::string& tried() const { return tried_; }

 private:
  std::vector<Rung> rungs_;
  std::string tried_;
  double forecast_ = 0;
};

/// The first plan's preconditioner or, if that is doubtful and proves slow, a better one. `ladder`
/// gets the rungs that are left.
std::unique_ptr<Preconditioner> build_measured(const Problem& problem, const Options& options,
                                               Ladder& ladder, const Log& log, PhaseTimer& timer,
                                               Buffer<Index> element_rows = {});

}  // namespace acmg
