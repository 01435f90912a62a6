#include "solver/ladder.hpp"

#include "analysis/block_thresholds.hpp"
#include "solver/probe.hpp"

namespace acmg {
namespace {

class SerialClimber final : public Climber {
 public:
  SerialClimber(const Problem& problem, const Preconditioner& first, const Log& log)
      : problem_(problem), first_(first), log_(log) {}

  std::optional<double> build(const Rung& rung) override {
    const Preconditioner& from = best ? *best : first_;
    built_.reset();
    try {
      PhaseTimer unused;
      const Log log = log_.within("setup", 1);
      built_ = rung.keeps_levels_of(from.options())
                   ? from.with_smoother(rung.options.smoother, *problem_.matrix, log)
                   : std::make_unique<Preconditioner>(problem_, rung.options, log, unused,
                                                      from.settled().element_rows);
      return built_->iteration_bytes();
    } catch (const Error& error) {
      if (error.fault() == Fault::cancelled) throw;
      return std::nullopt;
    } catch (const std::bad_alloc&) {
      return std::nullopt;
    }
  }
  double probe() override { return probe_iterations(*built_, log_); }
  void keep() override { best = std::move(built_); }

  std::unique_ptr<Preconditioner> best;

 private:
  const Problem& problem_;
  const Preconditioner& first_;
  const Log& log_;
  std::unique_ptr<Preconditioner> built_;
};

}  // namespace

void Ladder::climb(Climber& climber, double iterations, double bytes, Stake stake) {
  std::string taken;
  for (; is_worth_climbing(iterations, stake); rungs_.erase(rungs_.begin())) {
    const Rung& rung = rungs_.front();
    const std::optional<double> its_bytes = climber.build(rung);
    const bool is_trusted =
        stake.is_setup && rung.is_sturdier && iterations >= threshold::countless_iterations;
    // The last such plan would be taken whatever a probe showed.
    const bool is_probed = its_bytes && !(is_trusted && rungs_.size() == 1);
    const double needed = is_probed ? climber.probe() : INFINITY;
    if (is_probed || !its_bytes) note_iterations(rung.settings, needed);
    const bool converges = needed < threshold::countless_iterations;
    if (!its_bytes ||
        !(converges ? threshold::rung_gain * needed * *its_bytes < iterations * bytes : is_trusted))
      continue;
    forecast_ = converges ? needed : 0;
    iterations = needed;
    bytes = *its_bytes;
    climber.keep();
    taken = rung.settings;
  }
  if (!taken.empty()) note("took " + taken);
}

std::unique_ptr<Preconditioner> Ladder::climb(const Problem& problem, const Preconditioner& from,
                                              double iterations, Stake stake, const Log& log) {
  SerialClimber climber(problem, from, log);
  climb(climber, iterations, from.iteration_bytes(), stake);
  return std::move(climber.best);
}

void Ladder::note_iterations(const std::string& plan, double iterations) {
  note(iterations < threshold::countless_iterations
           ? fmt::format("{}: about {:.0f} iterations", plan, iterations)
           : plan + ": no convergence");
}

double Ladder::measure_first(Preconditioner& first, const Log& log) {
  const double needed = probe_iterations(first, log);
  note_iterations("the first plan", needed);
  forecast_ = needed < threshold::countless_iterations ? needed : 0;
  return needed;
}

std::unique_ptr<Preconditioner> build_measured(const Problem& problem, const Options& options,
                                               Ladder& ladder, const Log& log, PhaseTimer& timer,
                                               Buffer<Index> element_rows) {
  auto built =
      std::make_unique<Preconditioner>(problem, options, log, timer, std::move(element_rows));
  ladder = Ladder(rungs_above(problem, *built, options));
  const bool may_factor = built->is_doubtful_composition() && options.direct_fallback;
  if (!(ladder.has_rungs() || may_factor) ||
      !decide(options.ladder, [&] { return is_doubtful(*built); }))
    return built;
  const double iterations = ladder.measure_first(*built, log);
  if (auto better = ladder.climb(problem, *built, iterations, {}, log)) {
    built = std::move(better);
  } else if (may_factor && iterations > threshold::hopeless_iterations &&
             can_be_factored(*problem.matrix, options)) {
    MethodOptions direct = options;
    direct.max_levels = 1;
    built = std::make_unique<Preconditioner>(problem, direct, log.within("setup", 1), timer);
    ladder.note("took a sparse factorization");
  }
  timer.lap("trials");
  return built;
}

}  // namespace acmg
