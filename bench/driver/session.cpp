#include "driver/session.hpp"

#include <algorithm>
#include <filesystem>

#include "common/process.hpp"
#include "core/error.hpp"
#include "core/facts.hpp"

namespace acmg::bench {
namespace {

std::string program(const std::string& name) {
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

Readings Session::cholmod(const Case& system, bool supernodal) {
  if (settings.without_peers) return {};
  return run({"LD_PRELOAD=" ACMG_BENCH_BLAS, program("cholmod")}, system,
             {fmt::format("supernodal={:d}", supernodal)});
}

Readings Session::peer(const Case& system, const std::string& name, int ranks,
                       const Words& arguments, double repeat_below) {
  if (settings.without_peers) return {};
  // Open MPI keeps to shared memory, runs in containers, and lets a run end at its cutoff.
  return run(
      {"OMPI_MCA_pml=ob1", "OMPI_MCA_rmaps_base_oversubscribe=1", "OMPI_MCA_btl=self,vader",
       "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
       "OMPI_MCA_orte_allowed_exit_without_sync=1", "PRTE_MCA_prte_allowed_exit_without_sync=1",
       "OMP_NUM_THREADS=1", name == "hypre3" ? ACMG_BENCH_HYPRE3_MPIEXEC : ACMG_BENCH_MPIEXEC, "-n",
       std::to_string(ranks), program(name)},
      system, arguments, repeat_below);
}

bool Session::has_peer(const std::string& name) {
  return name != "hypre3" || !std::string_view(ACMG_BENCH_HYPRE3_MPIEXEC).empty();
}

double Session::seconds(const Readings& readings) const {
  return readings["residual"] <= settings.tolerance ? readings["total"] : not_measured;
}

Readings Session::run(Words command, const Case& system, const Words& arguments,
                      double repeat_below) {
  command.insert(command.end(), {system.file, fmt::format("repeats={}", settings.repeats)});
  command.insert(command.end(), arguments.begin(), arguments.end());
  const auto [place, is_new] = readings_.try_emplace(command);
  Readings& best = place->second;
  double asked = settings.tolerance;
  const auto run_once = [&] {
    Words words = command;
    words.push_back(fmt::format("tolerance={}", asked));
    return Readings(run_command(words));
  };
  if (!is_new) return best;
  try {
    best = run_once();
    // Where an iteration's own residual drifts from the true one, it may ask for a little more,
    // and is not charged for the run that fell short.
    while (std::isnan(seconds(best)) && best["residual"] < 2 * settings.tolerance &&
           asked > settings.tolerance / 4) {
      asked /= 2;
      best = run_once();
    }
    for (int runs = 1; runs < settings.repeats && seconds(best) < repeat_below; ++runs) {
      const Readings next = run_once();
      if (seconds(next) < seconds(best)) best = next;
    }
  } catch (const Error& error) {
    fmt::print(stderr, "{}\n", error.what());
  }
  return best;
}

}  // namespace acmg::bench
