#include "driver/contest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace acmg::bench {
namespace {

constexpr int contest_ranks = 2;

/// A setting is given up at this multiple of the best time so far. That leaves room for a slow
/// first run, which touches fresh memory.
constexpr double hopeless = 2;
constexpr double shortest_cutoff = 0.5;
constexpr double longest_cutoff = 120;

/// Within this multiple of the best time, a setting is worth repeating.
constexpr double close = 1.4;

PeerResult challenge(Session& session, const Case& system, const PeerSetting& setting,
                     Numbering numbering, double best) {
  const double cutoff =
      std::isnan(best) ? longest_cutoff : std::max(hopeless * best, shortest_cutoff);
  const Words arguments{fmt::format("reorder={:d}", numbering == Numbering::reordered),
                        fmt::format("cutoff={}", cutoff)};
  PeerResult result = run_setting(session, system, setting, contest_ranks, arguments,
                                  std::isnan(best) ? INFINITY : close * best);
  result.cutoff = cutoff;
  return result;
}

}  // namespace

std::span<const PeerSetting> peer_settings() {
  static const std::vector<PeerSetting> settings = [] {
    std::vector<PeerSetting> found;
    for (const std::string version : {"2", "3"}) {
      const std::string name = "hypre " + version;
      const std::string program = "hypre" + version;
      if (!Session::has_peer(program)) continue;
      found.push_back({name + ", aggressive, 0.5", program, {"aggressive=1", "strength=0.5"}});
      found.push_back({name + ", aggressive", program, {"aggressive=1"}});
      found.push_back({name, program, {}});
    }
    found.push_back({"GAMG", "petsc", {}});
    return found;
  }();
  return settings;
}

Contest run_contest(Session& session, const Case& system, Numbering numbering,
                    std::span<const PeerSetting> settings) {
  const bool reordered = numbering == Numbering::reordered;
  const Contest heat =
      reordered ? Contest{} : run_contest(session, system, Numbering::reordered, settings);
  Contest contest;
  for (const PeerSetting& setting : settings) {
    const bool qualified =
        reordered || heat.results[contest.results.size()].seconds <= close * heat.best.seconds;
    const PeerResult result =
        qualified && !session.settings.without_peers
            ? challenge(session, system, setting, numbering, contest.best.seconds)
            : PeerResult{&setting, {}};
    contest.results.push_back(result);
    if (!std::isnan(result.seconds) && !(contest.best.seconds <= result.seconds))
      contest.best = result;
  }
  return contest;
}

PeerResult run_setting(Session& session, const Case& system, const PeerSetting& setting, int ranks,
                       const Words& arguments, double repeat_below) {
  Words all = setting.arguments;
  all.insert(all.end(), arguments.begin(), arguments.end());
  const Readings readings = session.peer(system, setting.program, ranks, all, repeat_below);
  return {&setting, readings, session.seconds(readings)};
}

}  // namespace acmg::bench
