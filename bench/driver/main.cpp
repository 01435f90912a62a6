#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <fstream>
#include <thread>

#include "core/stopwatch.hpp"
#include "driver/sections.hpp"
#include "tools/io/output_file.hpp"

namespace acmg::bench {
namespace {

struct Section {
  const char* name;
  void (*print)(Session&);
};

constexpr std::array<Section, 16> sections{{{"speed", speed_section},
                                            {"peers", peers_section},
                                            {"memory", memory_section},
                                            {"iterations", iterations_section},
                                            {"reuse", reuse_section},
                                            {"bandwidth", bandwidth_section},
                                            {"apply", apply_section},
                                            {"threads", threads_section},
                                            {"instructions", instructions_section},
                                            {"small", small_section},
                                            {"matrices", matrices_section},
                                            {"structures", structures_section},
                                            {"blocks", blocks_section},
                                            {"ranks", ranks_section},
                                            {"composite", composite_section},
                                            {"large", large_section}}};

template <class Items>
CLI::IsMember one_of(const Items& items) {
  Words names;
  for (const auto& item : items) names.emplace_back(item.name);
  return CLI::IsMember(names);
}

void add_flags(CLI::App& app, Settings& settings, Words& chosen) {
  app.add_option("--sections", chosen, "The tables to print; all by default")
      ->delimiter(',')
      ->check(one_of(sections));
  app.add_option("--problems", settings.problems, "The problems to run; all by default")
      ->delimiter(',')
      ->check(one_of(all_benchmarks()));
  app.add_option("--system", settings.systems,
                 "A folder as `acmg gallery` writes it, or a matrix file, as a further problem")
      ->check(CLI::ExistingPath);
  app.add_option("--matrices", settings.matrices, "A folder of .mtx files, for section `matrices`")
      ->check(CLI::ExistingDirectory);
  app.add_option("--set", settings.options, "An option of acmg: NAME=VALUE or PROBLEM:NAME=VALUE");
  app.add_option("--tolerance", settings.tolerance, "For the true relative residual")
      ->capture_default_str()
      ->check(CLI::PositiveNumber);
  app.add_option("--repeats", settings.repeats, "Each time is the best of so many")
      ->capture_default_str()
      ->check(CLI::PositiveNumber);
  app.add_option("--chart", settings.chart, "Where section `speed` writes its SVG chart");
  app.add_flag("--no-peers", settings.without_peers, "Run acmg alone");
}

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) return line.substr(line.find(':') + 2);
  }
  return "an unnamed processor";
}

void print_sections(const Settings& settings, const Words& chosen) {
  if (!settings.chart.empty()) check_writable(settings.chart);
  Session session(settings);
  fmt::print("Measured on {} cores of {}.\n", std::thread::hardware_concurrency(),
             processor_name());
  for (const Section& section : sections) {
    if (!chosen.empty() && std::ranges::count(chosen, section.name) == 0) continue;
    const Stopwatch watch;
    section.print(session);
    fmt::print(stderr, "({} took {:.0f} s)\n", section.name, watch.seconds());
  }
}

}  // namespace
}  // namespace acmg::bench

int main(int argc, char** argv) {
  using namespace acmg::bench;
  CLI::App app(
      "Times acmg beside hypre's BoomerAMG, PETSc's GAMG and CHOLMOD, and prints Markdown tables. "
      "The first run meshes and assembles the problems, into the folder ACMG_BENCH_CACHE if set.");
  Settings settings;
  Words chosen;
  add_flags(app, settings, chosen);
  try {
    app.parse(argc, argv);
    print_sections(settings, chosen);
    return 0;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  } catch (const std::exception& error) {
    fmt::print(stderr, "acmg_bench: {}\n", error.what());
    return 2;
  }
}
