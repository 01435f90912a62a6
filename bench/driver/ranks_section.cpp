#include <fmt/format.h>

#include "driver/contest.hpp"
#include "driver/markdown.hpp"
#include "driver/sections.hpp"

namespace acmg::bench {
namespace {

bool is_chosen(const Session& session, const std::string& problem) {
  const Words& chosen = session.settings.problems;
  return chosen.empty() || std::ranges::count(chosen, problem) > 0;
}

Readings plug_in(Session& session, const Case& system, int ranks, Numbering numbering) {
  return session.peer(system, "petsc", ranks,
                      {"pc=acmg", fmt::format("reorder={:d}", numbering == Numbering::reordered)});
}

void print_times(Session& session) {
  print_table_head(
      "The plug-in on 2 ranks",
      fmt::format("Seconds (iterations) to a true relative residual of {:g}, in a PETSc program "
                  "that gives no elements. A ratio is the best peer's time over the plug-in's.",
                  session.settings.tolerance),
      {"problem", "unknowns", "plug-in, reordered", "best peer", "its setting", "ratio",
       "memory over the peer's", "plug-in, mesher's numbering", "ratio"});
  const auto outcome = [&](const Readings& readings) {
    return fmt::format("{} ({})", three_digits(session.seconds(readings)), readings["iterations"]);
  };
  for (const char* problem : {"triangles", "tetrahedra", "elasticity"}) {
    if (!is_chosen(session, problem)) continue;
    const Case system{problem, benchmark_file(problem, Scale::full)};
    const Readings ours = plug_in(session, system, 2, Numbering::reordered);
    const PeerResult best = run_contest(session, system, Numbering::reordered).best;
    const Readings scattered = plug_in(session, system, 2, Numbering::meshers);
    const PeerResult rival = run_contest(session, system, Numbering::meshers).best;
    print_row({problem, grouped(ours["unknowns"]), outcome(ours), outcome(best.readings),
               best.setting != nullptr ? best.setting->name : "-",
               fixed(best.seconds / session.seconds(ours), 2),
               fixed(ours["memory"] / best.readings["memory"], 2), outcome(scattered),
               fixed(rival.seconds / session.seconds(scattered), 2)});
  }
}

void print_iterations(const Session& session) {
  Settings settings = session.settings;
  settings.repeats = 1;
  print_table_head("The plug-in's iterations",
                   "To a true relative residual of 1e-6, or 1e-5 where rounding demands it "
                   "(panel), on contiguous rows of the mesher's numbering. Solids and shells get "
                   "their rigid-body modes.",
                   {"problem", "unknowns", "1 rank", "2", "4", "8"});
  for (const std::string problem : {"triangles", "tetrahedra", "units", "flat", "convection",
                                    "elasticity", "panel", "roof", "tie"}) {
    if (!is_chosen(session, problem)) continue;
    // Only at their full size do the ranks share these two's deep levels.
    const bool is_thin = problem == "panel" || problem == "roof";
    const Case system{problem, benchmark_file(problem, is_thin ? Scale::full : Scale::tenth)};
    settings.tolerance = problem == "panel" ? 1e-5 : 1e-6;
    Session once(settings);
    Words cells{problem, grouped(plug_in(once, system, 1, Numbering::meshers)["unknowns"])};
    for (const int ranks : {1, 2, 4, 8}) {
      const Readings readings = plug_in(once, system, ranks, Numbering::meshers);
      cells.push_back(std::isnan(once.seconds(readings)) ? "not converged"
                                                         : fixed(readings["iterations"], 0));
    }
    print_row(cells);
  }
}

}  // namespace

void ranks_section(Session& session) {
  print_times(session);
  print_iterations(session);
}

}  // namespace acmg::bench
