#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "core/error.hpp"
#include "driver/chart.hpp"
#include "driver/contest.hpp"
#include "driver/markdown.hpp"
#include "driver/sections.hpp"
#include "tools/io/output_file.hpp"

namespace acmg::bench {
namespace {

constexpr double megabyte = 1e6;

std::string name_of(const PeerResult& result) {
  return result.setting == nullptr ? "-" : result.setting->name;
}

std::string outcome_of(const PeerResult& result) {
  if (std::isnan(result.cutoff)) return "-";
  if (std::isnan(result.readings["total"])) return "over " + three_digits(result.cutoff);
  if (std::isnan(result.seconds)) return "not converged";
  return fmt::format("{} ({})", three_digits(result.seconds), result.readings["iterations"]);
}

std::string iterations_or_failure(const Session& session, const Readings& readings) {
  if (std::isnan(readings["residual"])) return "-";
  if (!std::isnan(session.seconds(readings))) return fixed(readings["iterations"], 0);
  return fmt::format("no ({:.0e} after {})", readings["residual"], readings["iterations"]);
}

std::vector<std::filesystem::path> matrix_files(const std::string& folder) {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".mtx") files.push_back(entry.path());
  }
  std::ranges::sort(files);
  return files;
}

}  // namespace

void speed_section(Session& session) {
  print_table_head(
      "Setup plus solve",
      fmt::format(
          "Seconds to a true relative residual of {:g}: acmg on 2 threads in the mesher's "
          "numbering, the best peer on 2 MPI ranks. A ratio is the peer's time over acmg's.",
          session.settings.tolerance),
      {"problem", "unknowns", "iterations", "setup", "solve", "acmg", "peer, reordered", "ratio",
       "of the solve", "peer, mesher's numbering", "ratio"});
  Settings once = session.settings;
  once.repeats = 1;
  Session singly(once);
  std::vector<ChartRow> bars;
  std::vector<double> reordered_ratios;
  std::vector<double> solve_ratios;
  std::vector<double> meshers_ratios;
  for (const Case& system : session.cases(Scale::full)) {
    // The host's speed changes within seconds. A contest samples many such spells, so acmg's runs
    // are spread around the contests rather than all put into one.
    Readings ours;
    const auto time_acmg = [&](int first) {
      for (int run = first; run < session.settings.repeats; run += 3) {
        const Readings next = singly.acmg(system, {fmt::format("run={}", run)});
        if (run == 0 || session.seconds(next) < session.seconds(ours)) ours = next;
      }
    };
    time_acmg(0);
    const PeerResult best = run_contest(session, system, Numbering::reordered).best;
    time_acmg(1);
    const double meshers = run_contest(session, system, Numbering::meshers).best.seconds;
    time_acmg(2);
    const double seconds = session.seconds(ours);
    const double reordered = best.seconds;
    solve_ratios.push_back(best.readings["solve"] / ours["solve"]);
    reordered_ratios.push_back(reordered / seconds);
    meshers_ratios.push_back(meshers / seconds);
    bars.push_back({system.name, {seconds, reordered, meshers}});
    print_row({system.name, grouped(ours["unknowns"]), iterations_or_failure(session, ours),
               three_digits(ours["setup"]), three_digits(ours["solve"]), three_digits(seconds),
               three_digits(reordered), fixed(reordered / seconds, 2),
               fixed(solve_ratios.back(), 2), three_digits(meshers), fixed(meshers / seconds, 2)});
  }
  print_row({"geometric mean", "", "", "", "", "", "", fixed(geometric_mean(reordered_ratios), 2),
             fixed(geometric_mean(solve_ratios), 2), "", fixed(geometric_mean(meshers_ratios), 2)});
  if (!session.settings.chart.empty()) write_text(session.settings.chart, speed_chart(bars));
}

void peers_section(Session& session) {
  Words columns{"problem"};
  for (const PeerSetting& setting : peer_settings()) columns.emplace_back(setting.name);
  print_table_head("Each peer setting",
                   "Seconds (iterations) on the reordered matrix. A run is given up at twice the "
                   "best time before it.",
                   columns);
  for (const Case& system : session.cases(Scale::full)) {
    Words cells{system.name};
    for (const PeerResult& result : run_contest(session, system, Numbering::reordered).results) {
      cells.push_back(outcome_of(result));
    }
    print_row(cells);
  }
}

void memory_section(Session& session) {
  print_table_head("Peak memory",
                   "Megabytes resident above the caller's plain arrays, with each solver's own "
                   "matrix, summed over the ranks. The copying calls add the handles' copies of "
                   "the matrix and mesh.",
                   {"problem", "fastest peer", "acmg with views", "over peer", "its peak_bytes",
                    "acmg with copies", "over peer"});
  std::vector<double> with_views;
  std::vector<double> with_copies;
  for (const Case& system : session.cases(Scale::full)) {
    const double theirs =
        run_contest(session, system, Numbering::reordered).best.readings["memory"];
    const Readings views = session.acmg(system);
    const double copies = session.acmg(system, {"copy=1"})["memory"];
    with_views.push_back(views["memory"] / theirs);
    with_copies.push_back(copies / theirs);
    print_row({system.name, fixed(theirs / megabyte, 0), fixed(views["memory"] / megabyte, 0),
               fixed(with_views.back(), 2), fixed(views["peak_bytes"] / megabyte, 0),
               fixed(copies / megabyte, 0), fixed(with_copies.back(), 2)});
  }
  print_row({"geometric mean", "", "", fixed(geometric_mean(with_views), 2), "", "",
             fixed(geometric_mean(with_copies), 2)});
}

void large_section(Session& session) {
  print_table_head("Ten times the size",
                   "Each mesh is a Gmsh mesh refined uniformly twice. Growth is for each unknown, "
                   "from the first table's size. The peer is the fastest setting at that size, on "
                   "the reordered matrix.",
                   {"problem", "unknowns", "iterations", "seconds", "growth", "MB", "growth",
                    "peer seconds", "ratio", "peer MB"});
  for (const auto& [full, large] : session.full_and(Scale::large)) {
    const Readings before = session.acmg(full);
    const Readings after = session.acmg(large);
    const double size = after["unknowns"] / before["unknowns"];
    const double seconds = session.seconds(after);
    PeerResult peer = run_contest(session, full, Numbering::reordered).best;
    if (peer.setting != nullptr) {
      peer = run_setting(session, large, *peer.setting, 2, {"reorder=1"});
    }
    print_row({large.name, grouped(after["unknowns"]), iterations_or_failure(session, after),
               three_digits(seconds), fixed(seconds / session.seconds(before) / size, 2),
               grouped(after["memory"] / megabyte),
               fixed(after["memory"] / before["memory"] / size, 2), three_digits(peer.seconds),
               fixed(peer.seconds / seconds, 2), grouped(peer.readings["memory"] / megabyte)});
  }
}

void small_section(Session& session) {
  print_table_head("Small systems",
                   "Milliseconds of setup plus solve. The peer has the reordered matrix and the "
                   "better of 1 and 2 ranks; CHOLMOD is the better of simplicial and supernodal. "
                   "The ratio is the faster one's time over acmg's.",
                   {"problem", "unknowns", "acmg", "best peer", "its setting", "CHOLMOD", "ratio"});
  for (const Case& system : session.cases(Scale::small)) {
    const Readings ours = session.acmg(system);
    const PeerResult peer = run_contest(session, system, Numbering::reordered).best;
    double iterative = peer.seconds;
    if (peer.setting != nullptr) {
      iterative = std::fmin(iterative,
                            run_setting(session, system, *peer.setting, 1, {"reorder=1"}).seconds);
    }
    const double direct = std::fmin(session.seconds(session.cholmod(system, false)),
                                    session.seconds(session.cholmod(system, true)));
    const double seconds = session.seconds(ours);
    print_row({system.name, grouped(ours["unknowns"]), three_digits(1e3 * seconds),
               three_digits(1e3 * iterative), name_of(peer), three_digits(1e3 * direct),
               fixed(std::fmin(iterative, direct) / seconds, 2)});
  }
}

void matrices_section(Session& session) {
  if (session.settings.matrices.empty()) return;
  print_table_head("Matrices given alone",
                   "Iterations with b all ones: acmg with `coarse_size=100` and no direct "
                   "fallback, BoomerAMG with its defaults on one rank. A dash is a refusal.",
                   {"matrix", "rows", "levels", "acmg", "BoomerAMG"});
  for (const std::filesystem::path& path : matrix_files(session.settings.matrices)) {
    try {
      const Case system{path.stem(), imported_file(path)};
      const Readings ours = session.acmg(system, {"set.coarse_size=100"});
      const Readings theirs = session.peer(system, "hypre2", 1, {"cutoff=20"}, 0);
      print_row({system.name, grouped(ours["unknowns"]), fixed(ours["levels"], 0),
                 iterations_or_failure(session, ours), iterations_or_failure(session, theirs)});
    } catch (const Error& error) {
      fmt::print(stderr, "skipped: {}\n", error.what());
    }
  }
}

}  // namespace acmg::bench
