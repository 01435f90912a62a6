#include "solver/ladder.hpp"

#include "analysis/block_thresholds.hpp"
#include "solver/probe.hpp"

namespace acmg {
namespace {

/// Null where the rung does not suit the problem, or the memory.
std::unique_ptr<Preconditioner> build_rung(const Problem& problem, const Rung& rung,
                                           const Preconditioner& from, const Log& log) {
  try {
    if (rung.keeps_levels_of(from.options()))
      return from.with_smoother(rung.options.smoother, *problem.matrix, log.within("setup", 1));
    PhaseTimer unused;
    return std::make_unique<Preconditioner>(problem, rung.options, log.within("setup", 1), unused,
                                            from.settled().element_rows);
  } catch (const Error& error) {
    if (error.fault() == Fault::cancelled) throw;
    return nullptr;
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

}  // namespace

std::unique_ptr<Preconditioner> Ladder::climb(const Problem& problem, const Preconditioner& from,
                                              double iterations, Stake stake, const Log& log) {
  std::unique_ptr<Preconditioner> best;
  std::string taken;
  double least_work = iterations * from.iteration_bytes();
  for (; is_worth_climbing(iterations, stake); rungs_.erase(rungs_.begin())) {
    const Rung& rung = rungs_.front();
    std::unique_ptr<Preconditioner> built = build_rung(problem, rung, best ? *best : from, log);
    const bool is_trusted = stake.is_setup && rung.is_trusted(iterations, from.traits().symmetric);
    // The last such plan would be taken whatever a probe showed.
    const bool is_probed = built && !(is_trusted && rungs_.size() == 1);
    const double needed = is_probed ? probe_iterations(*built, log) : INFINITY;
    if (is_probed || !built) note_iterations(rung.settings, needed);
    if (!built || !is_better_rung(needed, built->iteration_bytes(), least_work, is_trusted))
      continue;
    forecast_ = needed < threshold::countless_iterations ? needed : 0;
    iterations = needed;
    least_work = needed * built->iteration_bytes();
    best = std::move(built);
    taken = rung.settings;
  }
  if (best) note("took " + taken);
  return best;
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
  ladder = Ladder(problem, *built, options);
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
