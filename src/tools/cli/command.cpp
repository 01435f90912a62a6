#include "tools/cli/command.hpp"

#include <cmath>

#include "tools/io/numbers.hpp"

namespace acmg::cli {

void Arguments::add(const std::string& name, std::vector<std::string> values) {
  given_[name] = std::move(values);
}

const std::string& Arguments::value(const std::string& name) const {
  if (!has(name)) fail(Fault::argument, "{} is required", name);
  return given_.at(name).back();
}

std::vector<std::string> Arguments::values(const std::string& name) const {
  return has(name) ? given_.at(name) : std::vector<std::string>{};
}

std::optional<double> Arguments::number(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::optional<double> parsed = parse_real(value(name));
  if (!parsed || !std::isfinite(*parsed)) {
    fail(Fault::argument, "{} is '{}'; it must be a number", name, value(name));
  }
  return parsed;
}

std::optional<Index> Arguments::positive_integer(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const double parsed = parse_real(value(name)).value_or(0);
  if (!is_whole(parsed) || parsed < 1 || parsed >= INT32_MAX) {
    fail(Fault::argument, "{} is '{}'; it must be a whole number from 1 to {}", name, value(name),
         INT32_MAX - 1);
  }
  return static_cast<Index>(parsed);
}

}  // namespace acmg::cli
