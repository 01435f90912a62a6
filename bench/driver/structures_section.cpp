#include <fmt/format.h>

#include "driver/contest.hpp"
#include "driver/markdown.hpp"
#include "driver/sections.hpp"

namespace acmg::bench {
namespace {

/// Rounding keeps the residual of the thinnest bodies above the other tables' tolerance.
constexpr double structure_tolerance = 1e-5;

/// A peer is given up at this multiple of acmg's time.
constexpr double patience = 10;

std::string outcome(const Session& session, const Readings& readings, double cutoff = NAN) {
  if (std::isnan(readings["total"]))
    return std::isnan(cutoff) ? "-" : "over " + three_digits(cutoff);
  if (std::isnan(session.seconds(readings))) return "not converged";
  return fmt::format("{} ({})", three_digits(readings["total"]), readings["iterations"]);
}

/// Of the settings of these programs, the fastest; or else one that ended.
Readings best_of(Session& session, const Case& system, std::string_view program, double seconds) {
  Readings best;
  for (const PeerSetting& setting : peer_settings()) {
    if (setting.program != program) continue;
    const Words arguments{"reorder=1", fmt::format("cutoff={}", patience * seconds)};
    const PeerResult result = run_setting(session, system, setting, 2, arguments, 4 * seconds);
    if (result.seconds < session.seconds(best) ||
        (std::isnan(session.seconds(best)) && !std::isnan(result.readings["total"])))
      best = result.readings;
  }
  return best;
}

}  // namespace

void structures_section(Session& session) {
  Settings settings = session.settings;
  settings.tolerance = structure_tolerance;
  Session own(settings);
  print_table_head(
      "Thin solids, shells and contact",
      fmt::format("Seconds (iterations) to a true relative residual of {:g}. The peers have the "
                  "reordered matrix on 2 ranks, GAMG with the rigid-body modes. The ratio is the "
                  "faster one's time over acmg's. CHOLMOD is supernodal.",
                  structure_tolerance),
      {"problem", "unknowns", "acmg", "iterations at a tenth", "GAMG", "best BoomerAMG", "ratio",
       "CHOLMOD", "acmg, matrix alone"});
  for (const Benchmark& benchmark : structures()) {
    if (!settings.problems.empty() && std::ranges::count(settings.problems, benchmark.name) == 0)
      continue;
    const Case system{benchmark.name, benchmark_file(benchmark.name, Scale::full)};
    const Case tenth{benchmark.name, benchmark_file(benchmark.name, Scale::tenth)};
    const Readings ours = own.acmg(system);
    const double seconds = ours["total"];
    const Readings gamg = best_of(own, system, "petsc", seconds);
    const Readings boomer =
        best_of(own, system, Session::has_peer("hypre3") ? "hypre3" : "hypre2", seconds);
    const double ratio = std::fmin(own.seconds(gamg), own.seconds(boomer)) / own.seconds(ours);
    const double cutoff = settings.without_peers ? NAN : patience * seconds;
    print_row({system.name, grouped(ours["unknowns"]), outcome(own, ours),
               fixed(own.acmg(tenth)["iterations"], 0), outcome(own, gamg, cutoff),
               outcome(own, boomer, cutoff),
               std::isnan(ratio) && cutoff > 0 ? "over " + fixed(patience, 0) : fixed(ratio, 2),
               three_digits(own.seconds(own.cholmod(system, true))),
               outcome(own, own.acmg(system, {"alone=1"}))});
  }
}

}  // namespace acmg::bench
