#include "driver/session.hpp"

#include <algorithm>
#include <filesystem>

#include "common/process.hpp"
#include "core/error.hpp"
#include "core/facts.hpp"

namespace acmg::bench {
namespace {

std::string program(const char* name) {
  return fmt::format("{}/acmg_bench_{}", ACMG_BENCH_PROGRAMS, name);
}

}  // namespace

const std::vector<Case>& Session::cases(Scale scale) {
  if (cases_.contains(scale)) return cases_[scale];
  std::vector<Case>& found = cases_[scale];
  const bool all = settings.problems.empty() && settings.systems.empty();
  for (const Benchmark& benchmark : benchmarks()) {
    if (!all && std::ranges::count(settings.problems, benchmark.name) == 0) continue;
    if (scale == Scale::large && benchmark.large_parent_vertices == 0) continue;
    found.push_back({benchmark.name, benchmark_file(benchmark.name, scale)});
  }
  if (scale != Scale::full) return found;
  for (const std::string& path : settings.systems) {
    found.push_back({std::filesystem::canonical(path).filename(), imported_file(path)});
  }
  return found;
}

std::vector<std::pair<Case, Case>> Session::full_and(Scale scale) {
  std::vector<std::pair<Case, Case>> pairs;
  for (const Case& other : cases(scale)) {
    pairs.emplace_back(*std::ranges::find(cases(Scale::full), other.name, &Case::name), other);
  }
  return pairs;
}

Readings Session::acmg(const Case& system, const Words& arguments, const Words& environment) {
  Words all;
  for (const std::string& option : settings.options) {
    const std::size_t colon = option.substr(0, option.find('=')).find(':');
    if (colon == std::string::npos) all.push_back("set." + option);
    if (colon != std::string::npos && option.substr(0, colon) == system.name) {
      all.push_back("set." + option.substr(colon + 1));
    }
  }
  all.insert(all.end(), arguments.begin(), arguments.end());
  Words command = environment;
  command.push_back(program("acmg"));
  return run(command, system, all);
}

Readings Session::cholmod(const Case& system) {
  return settings.without_peers ? Readings() : run({program("cholmod")}, system, {});
}

Readings Session::peer(const Case& system, int ranks, const Words& arguments) {
  if (settings.without_peers) return {};
  // Open MPI keeps to shared memory, runs in containers, and lets a run end at its cutoff.
  return run(
      {"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_ALLOW_RUN_AS_ROOT=1",
       "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_orte_allowed_exit_without_sync=1",
       "OMP_NUM_THREADS=1", ACMG_BENCH_MPIEXEC, "-n", std::to_string(ranks), program("peer")},
      system, arguments);
}

double Session::seconds(const Readings& readings) const {
  return readings["residual"] <= settings.tolerance ? readings["total"] : not_measured;
}

Readings Session::run(Words command, const Case& system, const Words& arguments) {
  command.insert(command.end(), {system.file, fmt::format("tolerance={}", settings.tolerance),
                                 fmt::format("repeats={}", settings.repeats)});
  command.insert(command.end(), arguments.begin(), arguments.end());
  const auto [place, is_new] = readings_.try_emplace(command);
  try {
    if (is_new) place->second = Readings(run_command(command));
  } catch (const Error& error) {
    fmt::print(stderr, "{}\n", error.what());
  }
  return place->second;
}

}  // namespace acmg::bench
