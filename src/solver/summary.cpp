#include "solver/summary.hpp"

#include "core/instructions.hpp"
#include "solver/options.hpp"

namespace acmg {
namespace {

std::int64_t stored_values(const Csr& m) {
  return std::ssize(m.value);
}

Facts detected_facts(const Preconditioner& preconditioner) {
  const Constraints& constraints = preconditioner.reduction().constraints();
  const bool symmetric = preconditioner.hierarchy().symmetric;
  const bool keeps_columns = preconditioner.reduction().keeps_columns();
  Facts facts{{"symmetry", !symmetric      ? "nonsymmetric"
                           : keeps_columns ? "symmetric on the free rows"
                                           : "symmetric"}};
  const Index identity = count_of(constraints.rows) - constraints.penalised - constraints.empty;
  if (identity > 0) {
    facts.emplace_back("identity_rows", fmt::format("{}, their columns {}", identity,
                                                    keeps_columns ? "kept" : "cleared"));
  }
  if (constraints.penalised > 0)
    facts.emplace_back("penalty_rows", std::to_string(constraints.penalised));
  if (constraints.empty > 0) facts.emplace_back("empty_rows", std::to_string(constraints.empty));
  if (preconditioner.mode_count() > 0) {
    const int size = preconditioner.reduction().numbering().block_size();
    const char* source = !preconditioner.problem().near_nullspace.empty() ? "the caller's vectors"
                         : preconditioner.mode_count() > size             ? "rigid-body modes"
                                                                          : "translations";
    facts.emplace_back("near_nullspace",
                       fmt::format("{} ({})", source, preconditioner.mode_count()));
  }
  return facts;
}

}  // namespace

Statistics summarise_setup(const Preconditioner& preconditioner) {
  const Hierarchy& hierarchy = preconditioner.hierarchy();
  const Csr& a = *preconditioner.problem().matrix;
  Statistics statistics;
  statistics.detected = detected_facts(preconditioner);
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
