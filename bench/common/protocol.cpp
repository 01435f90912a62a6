#include "common/protocol.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <sstream>

#include "core/error.hpp"
#include "core/facts.hpp"
#include "core/stopwatch.hpp"

namespace acmg::bench {

std::string Job::text(const std::string& name) const {
  const auto found = arguments.find(name);
  return found == arguments.end() ? "" : found->second;
}

double Job::number(const std::string& name, double otherwise) const {
  return arguments.contains(name) ? std::stod(text(name)) : otherwise;
}

int run_job(int argc, char** argv, FunctionRef<void(const Job&)> body) {
  try {
    if (argc < 2) fail(Fault::argument, "usage: {} FILE [NAME=VALUE]...", argv[0]);
    Job job{load_sample(argv[1]), {}};
    for (const std::string word : std::span(argv + 2, argv + argc)) {
      const std::size_t equals = word.find('=');
      job.arguments[word.substr(0, equals)] = word.substr(equals + 1);
    }
    body(job);
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}

void report(const char* name, double value) {
  fmt::print("{} {}\n", name, value);
  std::fflush(stdout);
}

void report(const Timing& timing) {
  report("setup", timing.setup);
  report("solve", timing.solve);
  report("total", timing.total());
  report("iterations", timing.iterations);
  report("residual", timing.residual);
}

double shortest_time(int repeats, FunctionRef<void()> call) {
  double shortest = INFINITY;
  for (int run = 0; run < repeats; ++run) {
    const Stopwatch watch;
    call();
    shortest = std::min(shortest, watch.seconds());
  }
  return shortest;
}

Readings::Readings(const std::string& output) {
  std::istringstream lines(output);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string name;
    double value = 0;
    if (words >> name >> value) values_[name] = value;
  }
}

double Readings::operator[](const std::string& name) const {
  const auto found = values_.find(name);
  return found == values_.end() ? not_measured : found->second;
}

}  // namespace acmg::bench
