#include "solver/rungs.hpp"

namespace acmg {
namespace {

using Settings = std::vector<std::pair<const char*, const char*>>;

std::vector<Settings> promising_settings(const Traits& traits) {
  const std::pair ilu{"smoother", "ilu"};
  const bool is_scalar = traits.block_size == 1 && traits.modes == 0;
  if (traits.symmetric && is_scalar) return {{{"strength_threshold", "0.6"}}, {ilu}};
  if (traits.symmetric) return {{ilu}, {{"near_nullspace_search", "true"}}};
  if (is_scalar) return {{ilu}, {{"prolongation", "ideal"}}};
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
  for (const Settings& settings : promising_settings(first.traits())) {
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
    rungs.push_back({words, options});
  }
  return rungs;
}

bool is_doubtful(const Preconditioner& first) {
  const Traits& traits = first.traits();
  const Descent* const descent = first.hierarchy().levels.front().descent.get();
  if (descent != nullptr && descent->plan && descent->plan->is_doubtful) return true;
  return !traits.symmetric && (traits.block_size > 1 || !traits.rows.often_zero() ||
                               !first.transform().scaling().empty());
}

}  // namespace acmg
