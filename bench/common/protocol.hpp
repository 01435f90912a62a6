// The driver calls `RUNNER FILE [NAME=VALUE]...`, and the runner prints lines of `NAME NUMBER`.
#pragma once

#include <map>
#include <string>

#include "common/system_file.hpp"
#include "core/function_ref.hpp"

namespace acmg::bench {

struct Job {
  Sample sample;
  std::map<std::string, std::string> arguments;

  [[nodiscard]] std::string text(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name, double otherwise) const;
  [[nodiscard]] double tolerance() const { return number("tolerance", 1e-8); }
};

/// A runner's main().
int run_job(int argc, char** argv, FunctionRef<void(const Job&)> body);

/// A later reading replaces an earlier one of the same name.
void report(const char* name, double value);

struct Timing {
  double setup = 0;
  double solve = 0;
  double iterations = 0;
  double residual = 0;

  [[nodiscard]] double total() const { return setup + solve; }
};

void report(const Timing& timing);

/// The shortest of `repeats` calls, in seconds.
double shortest_time(int repeats, FunctionRef<void()> call);

/// What a runner printed. A missing reading is NaN.
class Readings {
 public:
  Readings() = default;
  explicit Readings(const std::string& output);
  double operator[](const std::string& name) const;

 private:
  std::map<std::string, double> values_;
};

}  // namespace acmg::bench
