#include "solver/summary.hpp"

#include "core/instructions.hpp"
#include "solver/options.hpp"

namespace acmg {
namespace {

Facts detected_facts(const Preconditioner& preconditioner) {
  const DirichletRows& dirichlet = preconditioner.transform().reduction().dirichlet;
  const bool symmetric = preconditioner.hierarchy().symmetric;
  const bool keeps_columns = preconditioner.transform().reduction().keeps_columns;
  const Scaling& scaling = preconditioner.transform().scaling();
  Facts facts{{"symmetry", !symmetric                      ? "nonsymmetric"
                           : scaling.row != scaling.column ? "symmetric once rescaled"
                           : keeps_columns                 ? "symmetric on the free rows"
                                                           : "symmetric"}};
  if (preconditioner.settled().problem.is_complex)
    facts.front().second = symmetric ? "complex, Hermitian" : "complex, not Hermitian";
  if (const auto& marks = preconditioner.composition().is_constraint; !marks.empty())
    facts.emplace_back("saddle_point", fmt::format("{} constraints", std::ranges::count(marks, 1)));
  // A real form has two rows for each.
  const int parts = preconditioner.settled().problem.is_complex ? 2 : 1;
  const Index identity = count_of(dirichlet.rows) - dirichlet.penalised -
                         count_of(dirichlet.empty) - count_of(dirichlet.border) -
                         count_of(dirichlet.dependent);
  if (identity > 0) {
    facts.emplace_back("identity_rows", fmt::format("{}, their columns {}", identity / parts,
                                                    keeps_columns ? "kept" : "cleared"));
  }
  const auto note_count = [&](const char* name, Index count) {
    if (count > 0) facts.emplace_back(name, std::to_string(count / parts));
  };
  note_count("penalty_rows", dirichlet.penalised + count_of(dirichlet.mildly_penalised));
  note_count("empty_rows", count_of(dirichlet.empty));
  note_count("constraint_rows", count_of(dirichlet.dependent));
  note_count("border_rows", count_of(dirichlet.border));
  // A border may hold what the rest leaves free.
  if (dirichlet.border.empty()) note_count("null_vectors", preconditioner.transform().nullity());
  if (preconditioner.traits().diagonal.negative > 0 && !preconditioner.composition())
    facts.emplace_back(
        "diagonal", preconditioner.traits().diagonal.mixes_signs() ? "of both signs" : "negative");
  if (preconditioner.settled().traits.stretched_cells) facts.emplace_back("cells", "flat");
  if (preconditioner.settled().traits.fourth_order)
    facts.emplace_back("order", "fourth, or unknown: smoothed prolongations");
  const Facts& found = preconditioner.settled().findings.facts;
  facts.insert(facts.end(), found.begin(), found.end());
  return facts;
}

/// The options that would ask for what was done on a level, where `seeded` made its step.
Options as_options(const Preconditioner& preconditioner, Options used, Index level) {
  const Findings& findings = preconditioner.settled().findings;
  const auto as_choice = [](bool done) { return done ? Choice::yes : Choice::no; };
  used.precision = preconditioner.solving_cycle().in_float() ? Precision::single : Precision::full;
  const bool is_complex = preconditioner.settled().problem.is_complex;
  const Composition& composition = preconditioner.composition();
  if (!is_complex && !composition) used.block_size = preconditioner.cycle().matrix().block_size();
  if (is_complex) used.complex_method = composition ? ComplexMethod::parts : ComplexMethod::pairs;
  if (composition.kind == Composition::saddle_point) used.saddle_point = Choice::yes;
  if (composition) used.precision = preconditioner.options().precision;
  if (used.is_seeded()) used.agglomeration = Agglomeration::seeded;
  used.symmetry = as_choice(preconditioner.hierarchy().symmetric);
  used.scaling = findings.scaling;
  used.near_nullspace_search = as_choice(findings.plan.search_near_nullspace);
  used.discontinuous = as_choice(findings.discontinuous);
  used.hierarchical_basis = as_choice(preconditioner.traits().hierarchical_basis);
  used.reordering = as_choice(findings.reordered);
  if (const auto& descent = preconditioner.hierarchy().levels[level].descent;
      descent && descent->plan) {
    used.strength_threshold = descent->plan->strength.threshold;
    used.prolongation = descent->plan->prolongation;
  }
  return used;
}

/// The values on all levels of all blocks, and their rows.
std::pair<double, double> size_of_blocks(const Preconditioner& preconditioner) {
  double values = 0;
  double rows = 0;
  for (const auto& [name, block] : preconditioner.blocks().all()) {
    const auto [inner_values, inner_rows] = size_of_blocks(*block);
    values += inner_values;
    rows += inner_rows;
    for (const Level& level : block->hierarchy().levels) {
      values += static_cast<double>(level.matrix.nonzeros());
      rows += level.matrix.unknowns();
    }
  }
  return {values, rows};
}

void describe_composition(const Preconditioner& preconditioner, Facts& facts) {
  constexpr const char* kinds[] = {"", "saddle point", "edge elements", "complex parts"};
  const std::string kind = kinds[preconditioner.composition().kind];
  if (facts.empty())
    facts.emplace_back("composition", kind);
  else
    facts.front().second += " of " + kind;
  facts.insert(facts.end(), preconditioner.composed_facts().begin(),
               preconditioner.composed_facts().end());
  for (const auto& [name, block] : preconditioner.blocks().all()) {
    if (block->composition()) {
      describe_composition(*block, facts);
      continue;
    }
    const SlicedMatrix& finest = block->cycle().matrix();
    std::string key = name;
    std::ranges::replace(key, ' ', '_');
    facts.emplace_back(key, fmt::format("{} rows, {} a node, {} levels", finest.unknowns(),
                                        finest.block_size(), block->hierarchy().levels.size()));
  }
}

void add_warnings(const Preconditioner& preconditioner, std::vector<std::string>& warnings) {
  std::ranges::copy(preconditioner.settled().findings.warnings, std::back_inserter(warnings));
  for (const auto& [name, block] : preconditioner.blocks().all()) add_warnings(*block, warnings);
}

}  // namespace

Statistics summarise_setup(const Preconditioner& preconditioner) {
  const UserMatrix a = preconditioner.user_matrix();
  Statistics statistics;
  statistics.detected = detected_facts(preconditioner);
  add_warnings(preconditioner, statistics.warnings);
  statistics.direct = preconditioner.is_direct();
  for (const Level& level : preconditioner.hierarchy().levels) {
    LevelSummary summary{a.rows(), a.remainder.nonzeros, level.matrix.block_size()};
    if (!statistics.levels.empty()) {
      summary.rows = level.matrix.unknowns();
      summary.nonzeros = level.matrix.nonzeros();
      statistics.operator_complexity +=
          static_cast<double>(summary.nonzeros) / a.remainder.nonzeros;
      statistics.grid_complexity += static_cast<double>(summary.rows) / a.rows();
    }
    if (const Descent* descent = level.descent.get()) {
      const Aggregates& aggregates = descent->aggregates;
      summary.macroelements = descent->plan || aggregates.macroelement_of.empty()
                                  ? count_of(aggregates.roots)
                                  : 1 + std::ranges::max(aggregates.macroelement_of);
      summary.prolongation_nonzeros = descent->prolongation.nonzeros();
    }
    statistics.levels.push_back(summary);
  }
  if (preconditioner.composition()) {
    const auto [values, rows] = size_of_blocks(preconditioner);
    statistics.operator_complexity += values / a.remainder.nonzeros;
    statistics.grid_complexity += rows / a.rows();
  }
  if (preconditioner.is_multigrid()) statistics.cycle_bytes = preconditioner.cycle().bytes();
  return statistics;
}

Facts plan_facts(const Preconditioner& preconditioner, const std::string& tried) {
  Options asked;
  static_cast<MethodOptions&>(asked) = preconditioner.options();
  const Options used = as_options(preconditioner, asked, 0);
  Facts facts;
  if (preconditioner.composition()) describe_composition(preconditioner, facts);
  for (const char* name : {"symmetry", "scaling", "block_size", "reordering", "discontinuous",
                           "near_nullspace_search", "agglomeration", "smoother", "precision"})
    facts.emplace_back(name, get_option(used, name));
  const std::vector<Level>& levels = preconditioner.hierarchy().levels;
  facts.emplace_back(
      "sweeps", fmt::format("{} before, {} after", levels[0].pre_sweeps, levels[0].post_sweeps));
  for (const char* name : {"strength_threshold", "prolongation"}) {
    std::string each;
    for (Index l = 0; l + 1 < count_of(levels); ++l) {
      each += l == 0 ? "" : ", ";
      const Descent& descent = *levels[l].descent;
      each += descent.keeps_vertices ? "vertices"
              : descent.clusters > 0 ? "lines"
              : descent.plan         ? get_option(as_options(preconditioner, asked, l), name)
                                     : "given";
    }
    facts.emplace_back(name, each.empty() ? "none" : each);
  }
  std::string capped;
  for (Index l = 0; l + 1 < count_of(levels); ++l) {
    if (const auto& plan = levels[l].descent->plan; plan && plan->is_capped)
      capped += fmt::format("{}{}", capped.empty() ? "thinner weights on level " : ", ", l);
  }
  if (!capped.empty()) facts.emplace_back("fill_cap", capped);
  std::string patched;
  for (Index l = 0; l < count_of(levels) && asked.smoother == 0; ++l) {
    if (const Index count = levels[l].patch_count(); count > 0)
      patched += fmt::format("{}{} on level {}", patched.empty() ? "" : ", ", count, l);
  }
  if (!patched.empty()) facts.emplace_back("patches", patched);
  if (!tried.empty()) facts.emplace_back("tried", tried);
  return facts;
}

Facts options_in_use(const Preconditioner& preconditioner, const Options& at_setup,
                     const Options& current, KrylovMethod krylov) {
  Options used = as_options(preconditioner, at_setup, 0);
  // These may differ from level to level, which the plan shows.
  used.strength_threshold = preconditioner.options().strength_threshold;
  used.prolongation = preconditioner.options().prolongation;
  used.smoother = preconditioner.options().smoother;
  used.tolerance = current.tolerance;
  used.absolute_tolerance = current.absolute_tolerance;
  used.project_rhs = current.project_rhs;
  used.direct_fallback = current.direct_fallback;
  used.max_iterations = current.max_iterations;
  used.restart = current.restart;
  used.krylov = krylov;
  used.threads = thread_count();
  used.instructions = instruction_set() == InstructionSet::avx2 ? InstructionChoice::avx2
                                                                : InstructionChoice::baseline;
  Facts facts;
  for (const OptionInfo& option : option_table())
    facts.emplace_back(option.name, get_option(used, option.name));
  return facts;
}

}  // namespace acmg
