#include "tools/report/json.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <mutex>
#include <nlohmann/json.hpp>

#include "core/host.hpp"
#include "tools/report/report.hpp"

namespace acmg {
namespace {

using Json = nlohmann::ordered_json;

/// Reading and writing both call localeconv(), which fills one structure for all threads.
ProcessMutex<struct Locale> locale_mutex;

Json parse(std::string_view text) {
  const std::lock_guard lock(locale_mutex.get());
  return Json::parse(text);
}

std::string dump(const Json& json) {
  const std::lock_guard lock(locale_mutex.get());
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// The members of each record, named once for both writing and reading.
void for_each_member(Phase& phase, const auto& visit) {
  visit("name", phase.name);
  visit("seconds", phase.seconds);
}

void for_each_member(LevelSummary& level, const auto& visit) {
  visit("rows", level.rows);
  visit("nonzeros", level.nonzeros);
  visit("block_size", level.block_size);
  visit("macroelements", level.macroelements);
  visit("prolongation_nonzeros", level.prolongation_nonzeros);
}

void for_each_member(Statistics& statistics, const auto& visit) {
  visit("iterations", statistics.iterations);
  visit("relative_residual", statistics.relative_residual);
  visit("setup_seconds", statistics.setup_seconds);
  visit("solve_seconds", statistics.solve_seconds);
  visit("operator_complexity", statistics.operator_complexity);
  visit("grid_complexity", statistics.grid_complexity);
  visit("cycle_bytes", statistics.cycle_bytes);
  visit("peak_bytes", statistics.peak_bytes);
  visit("cycle_seconds", statistics.cycle_seconds);
  visit("condition_number", statistics.condition_number);
  visit("contraction", statistics.contraction);
  visit("levels", statistics.levels);
  visit("residuals", statistics.residuals);
  visit("setup_phases", statistics.setup_phases);
  visit("detected", statistics.detected);
  visit("plan", statistics.plan);
  visit("options", statistics.options);
  visit("composite", statistics.composite);
  visit("warnings", statistics.warnings);
  visit("advice", statistics.advice);
}

template <class T>
constexpr bool is_json_scalar = std::is_arithmetic_v<T> || std::is_same_v<T, std::string>;

/// A name that comes twice gets its texts joined, since JSON's readers would keep only one.
std::string encode_facts(const Facts& facts) {
  Facts members;
  for (const auto& fact : facts) {
    const auto same = std::ranges::find(members, fact.first, &Facts::value_type::first);
    if (same == members.end()) {
      members.push_back(fact);
    } else {
      same->second.append("; ").append(fact.second);
    }
  }
  for (auto& member : members) member.second = json_string(member.second);
  return json_object(members);
}

/// Joins text, since a tree of Json values is not safe from a failed allocation. `members` come
/// first in the object of a record.
template <class T>
std::string encode(T& value, Facts members = {}) {
  if constexpr (is_json_scalar<std::remove_const_t<T>>) {
    return dump(value);
  } else if constexpr (std::is_same_v<T, Facts>) {
    return encode_facts(value);
  } else if constexpr (requires { value.begin(); }) {
    std::vector<std::string> items;
    for (auto& item : value) items.push_back(encode(item));
    return json_array(items);
  } else {
    for_each_member(
        value, [&](const char* name, auto& member) { members.emplace_back(name, encode(member)); });
    return json_object(members);
  }
}

template <class T>
void decode(const Json& json, T& value) {
  if constexpr (std::is_same_v<T, double>) {
    value = json.is_null() ? not_measured : json.get<double>();
  } else if constexpr (is_json_scalar<T>) {
    json.get_to(value);
  } else if constexpr (std::is_same_v<T, Facts>) {
    for (const auto& item : json.items()) value.emplace_back(item.key(), item.value());
  } else if constexpr (requires { value.begin(); }) {
    for (const Json& item : json) decode(item, value.emplace_back());
  } else {
    for_each_member(value, [&](const char* name, auto& member) { decode(json.at(name), member); });
  }
}

}  // namespace

std::string valid_utf8(std::string_view text) {
  return parse(dump(text)).get<std::string>();
}

std::string json_string(std::string_view text) {
  return dump(text);
}
std::string json_integer(std::int64_t value) {
  return dump(value);
}
std::string json_number(double value) {
  return dump(value);
}

std::string json_strings(const std::vector<std::string>& texts) {
  return encode(texts);
}

std::string json_array(const std::vector<std::string>& items) {
  return fmt::format("[{}]", fmt::join(items, ","));
}

std::string json_object(const Facts& members) {
  std::vector<std::string> items;
  for (const auto& [name, value] : members) items.push_back(json_string(name) + ":" + value);
  return fmt::format("{{{}}}", fmt::join(items, ","));
}

std::string json_report(const Statistics& statistics) {
  const char* outcome = statistics.converged ? "converged" : "not_converged";
  Statistics members = statistics;
  return encode(members, {{"status", json_string(statistics.solved ? outcome : "set_up")},
                          {"method", json_string(statistics.direct ? "direct" : "multigrid")}});
}

Statistics statistics_from_json(std::string_view json) {
  const Json report = parse(json);
  Statistics statistics;
  decode(report, statistics);
  const auto status = report.at("status").get<std::string>();
  statistics.direct = report.at("method") == "direct";
  statistics.solved = status != "set_up";
  statistics.converged = status == "converged";
  return statistics;
}

}  // namespace acmg
