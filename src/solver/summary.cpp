#include "solver/summary.hpp"

#include "core/instructions.hpp"
#include "solver/options.hpp"

namespace acmg {
namespace {

std::int64_t stored_values(const Csr& m) {
  return std::ssize(m.value);
}

Facts detected_facts(const Preconditioner& preconditioner) {
  const DirichletRows& constraints = preconditioner.reduction().constraints();
  const bool symmetric = preconditioner.hierarchy().symmetric;
  const bool keeps_columns = preconditioner.reduction().keeps_columns();
  const Scaling& scaling = preconditioner.transform().scaling();
  Facts facts{{"symmetry", !symmetric                      ? "nonsymmetric"
                           : scaling.row != scaling.column ? "symmetric once rescaled"
                           : keeps_columns                 ? "symmetric on the free rows"
                                                           : "symmetric"}};
  const Index identity = count_of(constraints.rows) - constraints.penalised -
                         count_of(constraints.empty) - count_of(constraints.border);
  if (identity > 0) {
    facts.emplace_back("identity_rows", fmt::format("{}, their columns {}", identity,
                                                    keeps_columns ? "kept" : "cleared"));
  }
  const auto note_count = [&](const char* name, Index count) {
    if (count > 0) facts.emplace_back(name, std::to_string(count));
  };
  note_count("penalty_rows", constraints.penalised + count_of(constraints.mildly_penalised));
  note_count("empty_rows", count_of(constraints.empty));
  note_count("border_rows", count_of(constraints.border));
  // A border may hold what the rest leaves free.
  if (constraints.border.empty()) note_count("null_vectors", preconditioner.transform().nullity());
  if (preconditioner.symmetry().negative_diagonals > 0)
    facts.emplace_back("diagonal",
                       preconditioner.symmetry().mixes_signs() ? "of both signs" : "negative");
  if (preconditioner.hierarchy().bending)
    facts.emplace_back("order", "fourth, or unknown: smoothed prolongations");
  const Facts& found = preconditioner.findings().facts;
  facts.insert(facts.end(), found.begin(), found.end());
  return facts;
}

}  // namespace

Statistics summarise_setup(const Preconditioner& preconditioner) {
  const Hierarchy& hierarchy = preconditioner.hierarchy();
  const Csr& a = *preconditioner.problem().matrix;
  Statistics statistics;
  statistics.detected = detected_facts(preconditioner);
  statistics.warnings = preconditioner.findings().warnings;
  for (Index l = 0; l < count_of(hierarchy.levels); ++l) {
    const Level& level = hierarchy.levels[l];
    LevelSummary summary{l == 0 ? a.rows : level.matrix.scalar_rows(),
                         stored_values(l == 0 ? a : level.matrix), level.matrix.block.height,
                         count_of(level.seeds), stored_values(level.prolongation)};
    if (l < hierarchy.given_levels && l < count_of(hierarchy.macroelements)) {
      summary.macroelements = 1 + std::ranges::max(hierarchy.macroelements[l]);
    }
    if (l > 0) {
      statistics.operator_complexity += static_cast<double>(summary.nonzeros) / a.entries();
      statistics.grid_complexity += static_cast<double>(summary.rows) / a.rows;
    }
    statistics.levels.push_back(summary);
  }
  if (preconditioner.cycle() != nullptr) statistics.cycle_bytes = preconditioner.cycle()->bytes();
  return statistics;
}

Facts options_in_use(const Preconditioner& preconditioner, const Options& current,
                     KrylovMethod krylov) {
  Options used = preconditioner.options();
  used.tolerance = current.tolerance;
  used.max_iterations = current.max_iterations;
  used.restart = current.restart;
  used.krylov = krylov;
  used.threads = thread_count();
  used.precision = preconditioner.runs_in_float() ? Precision::single : Precision::full;
  used.instructions = instruction_set() == InstructionSet::avx512 ? InstructionChoice::avx512
                      : instruction_set() == InstructionSet::avx2 ? InstructionChoice::avx2
                                                                  : InstructionChoice::baseline;
  used.block_size = preconditioner.reduction().numbering().block_size();
  if (used.agglomeration == Agglomeration::automatic) used.agglomeration = Agglomeration::seeded;
  Facts facts;
  for (const OptionInfo& option : option_table())
    facts.emplace_back(option.name, get_option(used, option.name));
  return facts;
}

}  // namespace acmg
