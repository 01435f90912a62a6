#include "solver/rungs.hpp"

#include "analysis/constraints.hpp"

namespace acmg {
namespace {

struct Candidate {
  std::vector<std::pair<const char*, const char*>> settings;
  double cost;  ///< see Rung
};

std::vector<Candidate> of_one_hierarchy(const FirstPlan& first) {
  const Traits& traits = first.traits;
  const std::pair ilu{"smoother", "ilu"};
  const std::pair ideal{"prolongation", "ideal"};
  const bool is_scalar = traits.block_size == 1 && traits.modes == 0;
  // No coarsening cures that.
  if (first.is_shown_indefinite) return {{{ilu}, 200}};
  if (traits.symmetric && is_scalar) return {{{{"strength_threshold", "0.6"}}, 22}, {{ilu}, 80}};
  if (traits.symmetric) {
    const bool may_search =
        !first.plan.search_near_nullspace && traits.mode_source != ModeSource::caller;
    if (!may_search) return {{{ilu}, 200}};
    return {{{ilu}, 200}, {{{"near_nullspace_search", "true"}}, 600}};
  }
  if (traits.block_size > 1) return {{{ilu, {"prolongation", "pressure"}}, 45}, {{ilu}, 60}};
  if (!is_scalar) return {{{ilu}, 32}};
  if (first.plan.prolongation == ProlongationKind::ideal)
    return {{{ilu}, 64}, {{ilu, {"prolongation", "advective"}}, 100}};
  // Ideal restriction does not depend on the scale of the rows.
  if (first.is_scaled) return {{{ideal}, 32}, {{ideal, ilu}, 64}, {{ilu}, 100}};
  // ILU stops at the borders between ranks, which ideal restriction crosses.
  std::vector<Candidate> for_flows{{{ilu}, 32}, {{ideal, ilu}, first.is_shared ? 32.0 : 100.0}};
  // Two fields with a skew coupling look like a flow.
  if (first.may_be_two_fields) for_flows.push_back({{{"block_size", "2"}}, 200});
  return for_flows;
}

std::vector<Candidate> candidates(const Problem& problem, const Preconditioner& first) {
  const Composition::Kind kind = first.composition().kind;
  if (first.settled().findings.lacks_gradient || kind == Composition::edge_elements) return {};
  if (problem.is_complex) {
    if (problem.gradient) return {};
    return {{{{"complex_method", kind == Composition::complex_parts ? "pairs" : "parts"}}, 100}};
  }
  if (kind == Composition::saddle_point) {
    std::vector<Candidate> others;
    // It never restarts, and so goes on where GMRES stalls.
    if (first.traits().symmetric && !first.cycle().suits_cg())
      others.push_back({{{"krylov", "minres"}}, 300});
    if (first.traits().diagonal.nonzero() == first.traits().unknowns)
      others.push_back({{{"saddle_point", "false"}}, 300});
    return others;
  }
  std::vector<Candidate> all =
      of_one_hierarchy({first.traits(), first.settled().findings.plan,
                        !first.transform().scaling().empty(), first.is_shown_indefinite(),
                        !first.settled().problem.mesh && first.user_matrix().rows() % 2 == 0});
  // With nodes, their blocks and ILU often serve such a system better.
  if (!first.traits().symmetric && has_opposed_fields(*problem.matrix))
    all.insert(first.traits().block_size > 1 ? all.end() : all.begin(),
               {{{"saddle_point", "true"}}, 60});
  return all;
}

bool is_open(const Options& asked, std::string_view name) {
  return name == "smoother" ? !asked.smoother_is_named && asked.smoother == 0
                            : get_option(asked, name) == get_option({}, name);
}

std::vector<Rung> open_rungs(const std::vector<Candidate>& all, bool symmetric,
                             const Options& asked) {
  std::vector<Rung> rungs;
  for (const auto& [settings, cost] : all) {
    if (!std::ranges::all_of(settings, [&](auto one) { return is_open(asked, one.first); }))
      continue;
    Options options = asked;
    std::string words;
    for (const auto& [name, value] : settings) {
      set_option(options, name, value);
      words += fmt::format("{}{}={}", words.empty() ? "" : " ", name, value);
    }
    options.definite_blocks = definite_blocks_for(options.krylov);
    const bool has_same_blocks = options.saddle_point == asked.saddle_point &&
                                 options.complex_method == asked.complex_method;
    // That spares it the search for a symmetric form.
    if (has_same_blocks && !symmetric) options.symmetry = Choice::no;
    rungs.push_back({words, options, cost,
                     !symmetric && has_same_blocks && options.block_size == asked.block_size});
  }
  return rungs;
}

}  // namespace

std::vector<Rung> rungs_above(const Problem& problem, const Preconditioner& first,
                              const Options& asked) {
  if (asked.ladder == Choice::no || !first.is_multigrid() || !asked.is_seeded() ||
      !first.settled().problem.coarsenings.empty())
    return {};
  return open_rungs(candidates(problem, first), first.traits().symmetric, asked);
}

std::vector<Rung> rungs_above(const FirstPlan& first, const Options& asked) {
  return open_rungs(of_one_hierarchy(first), first.traits.symmetric, asked);
}

bool is_doubtful(const Traits& traits, const Level& finest, bool is_scaled) {
  const Descent* const descent = finest.descent.get();
  if (descent != nullptr && descent->plan && descent->plan->flow_rules) return true;
  return !traits.symmetric && (traits.block_size > 1 || !traits.rows.often_zero() || is_scaled);
}

bool is_doubtful(const Preconditioner& first) {
  if (first.composition() || first.settled().problem.is_complex)
    return first.is_doubtful_composition();
  return is_doubtful(first.traits(), first.hierarchy().levels.front(),
                     !first.transform().scaling().empty());
}

}  // namespace acmg
