#include <fmt/format.h>

#include "driver/contest.hpp"
#include "driver/markdown.hpp"
#include "driver/sections.hpp"

namespace acmg::bench {
namespace {

std::vector<PeerSetting> settings_for(std::string_view problem) {
  std::vector<PeerSetting> settings;
  for (const int aggressive : {1, 0}) {
    const std::string levels = fmt::format("aggressive={}", aggressive);
    const char* const how = aggressive > 0 ? ", aggressive" : "";
    for (const char* mass : {"bjacobi", "jacobi"}) {
      if (!problem.starts_with("stokes")) continue;
      settings.push_back({fmt::format("field split{}, mass by {}", how, mass),
                          "petsc",
                          {levels, fmt::format("mass={}", mass), "restart=60"}});
    }
    for (const std::string version : {"2", "3"}) {
      for (const int cycle : {13, 14}) {
        if (problem != "edges" || !Session::has_peer("hypre" + version)) continue;
        settings.push_back({fmt::format("AMS of hypre {}{}, cycle {}", version, how, cycle),
                            "hypre" + version,
                            {levels, fmt::format("cycle={}", cycle)}});
      }
    }
  }
  return settings;
}

}  // namespace

void blocks_section(Session& session) {
  print_table_head(
      "Saddle points and edge elements",
      fmt::format("Seconds (iterations) to a true relative residual of {:g}. The peer has the "
                  "reordered matrix on 2 ranks, and for Stokes the fields and the pressure mass "
                  "matrix, which acmg does not get.",
                  session.settings.tolerance),
      {"problem", "unknowns", "acmg", "iterations at a tenth", "best peer", "its setting",
       "ratio"});
  const auto outcome = [&](const Readings& readings) {
    const double seconds = session.seconds(readings);
    return std::isnan(seconds)
               ? "-"
               : fmt::format("{} ({})", three_digits(seconds), readings["iterations"]);
  };
  for (const Benchmark& benchmark : compositions()) {
    const Words& chosen = session.settings.problems;
    if (!chosen.empty() && std::ranges::count(chosen, benchmark.name) == 0) continue;
    const Case system{benchmark.name, benchmark_file(benchmark.name, Scale::full)};
    const Case tenth{benchmark.name, benchmark_file(benchmark.name, Scale::tenth)};
    const std::vector<PeerSetting> settings = settings_for(benchmark.name);
    const Readings ours = session.acmg(system);
    const PeerResult best = run_contest(session, system, Numbering::reordered, settings).best;
    print_row({system.name, grouped(ours["unknowns"]), outcome(ours),
               fixed(session.acmg(tenth)["iterations"], 0), outcome(best.readings),
               best.setting != nullptr ? best.setting->name : "-",
               fixed(best.seconds / session.seconds(ours), 2)});
  }
}

}  // namespace acmg::bench
