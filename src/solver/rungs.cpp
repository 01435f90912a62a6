#include "solver/rungs.hpp"

namespace acmg {
namespace {

using Settings = std::vector<std::pair<const char*, const char*>>;

bool flow_rules(const Preconditioner& first) {
  const Descent* const descent = first.hierarchy().levels.front().descent.get();
  return descent != nullptr && descent->plan && descent->plan->flow_rules;
}

std::vector<Settings> promising_settings(const Preconditioner& first) {
  const Traits& traits = first.traits();
  const std::pair ideal{"prolongation", "ideal"};
  const std::pair ilu{"smoother", "ilu"};
  const bool is_scalar = traits.block_size == 1 && traits.modes == 0;
  if (traits.symmetric && is_scalar) return {{{"strength_threshold", "0.6"}}, {ilu}};
  if (traits.symmetric) return {{ilu}, {{"near_nullspace_search", "true"}}};
  // Ideal restriction does not depend on the scale of the rows.
  if (is_scalar && !first.transform().scaling().empty()) return {{ideal}, {ideal, ilu}, {ilu}};
  // Two fields with a skew coupling look like a flow.
  if (is_scalar && !first.settled().problem.mesh && first.user_matrix().rows() % 2 == 0)
    return {{ilu}, {ideal, ilu}, {{"block_size", "2"}}};
  if (is_scalar) return {{ilu}, {ideal, ilu}};
  if (traits.block_size == 1) return {{ilu}};
  return {{ilu, {"prolongation", "pressure"}}, {ilu}};
}

bool is_open(const Options& asked, std::string_view name) {
  return name == "smoother" ? !asked.smoother_is_named && asked.smoother == 0
                            : get_option(asked, name) == get_option({}, name);
}

}  // namespace

std::vector<Rung> rungs_above(const Preconditioner& first, const Options& asked) {
  if (asked.ladder == Choice::no || !first.is_multigrid() || !asked.is_seeded() ||
      !first.settled().problem.coarsenings.empty())
    return {};
  std::vector<Rung> rungs;
  for (const Settings& settings : promising_settings(first)) {
    if (!std::ranges::all_of(settings, [&](auto one) { return is_open(asked, one.first); }))
      continue;
    if (settings[0].first == std::string_view("near_nullspace_search") &&
        (first.settled().findings.plan.search_near_nullspace ||
         first.traits().mode_source == ModeSource::caller))
      continue;
    Options options = asked;
    std::string words;
    for (const auto& [name, value] : settings) {
      set_option(options, name, value);
      words += fmt::format("{}{}={}", words.empty() ? "" : " ", name, value);
    }
    rungs.push_back({words, options, options.block_size == asked.block_size});
  }
  return rungs;
}

bool is_doubtful(const Preconditioner& first) {
  const Traits& traits = first.traits();
  if (flow_rules(first)) return true;
  return !traits.symmetric && (traits.block_size > 1 || !traits.rows.often_zero() ||
                               !first.transform().scaling().empty());
}

}  // namespace acmg
