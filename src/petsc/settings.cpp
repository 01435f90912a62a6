#include "petsc/settings.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string>

#include "core/error.hpp"

namespace acmg::petsc {
namespace {

/// PETSc's macros expect the parameter to have this name.
bool read_library_options(OptionItems PetscOptionsObject, Options& options) {
  bool changed = false;
  for (const OptionInfo& option : option_table()) {
    const std::string flag = fmt::format("-pc_acmg_{}", option.name);
    const std::string before = get_option(options, option.name);
    std::array<char, 256> text{};
    PetscBool given = PETSC_FALSE;
    check(PetscOptionsString(flag.c_str(), option.help, option.values.c_str(), before.c_str(),
                             text.data(), text.size(), &given));
    if (given == PETSC_FALSE) continue;
    set_option(options, option.name,
               text[0] == '\0' && option.values == "true, false" ? "true" : text.data());
    changed |= get_option(options, option.name) != before;
  }
  return changed;
}

PetscErrorCode print_heading(OptionItems PetscOptionsObject) {
  PetscOptionsHeadBegin(PetscOptionsObject, "acmg options");
  return {};
}

}  // namespace

bool read_settings(OptionItems PetscOptionsObject, Settings& settings) {
  Settings read = settings;
  check(print_heading(PetscOptionsObject));
  const bool changed = read_library_options(PetscOptionsObject, read.options);
  check(PetscOptionsInt("-pc_acmg_rows_per_rank",
                        "A coarse level gathers onto so few ranks that each has this many rows.",
                        nullptr, read.rows_per_rank, &read.rows_per_rank, nullptr));
  if (read.rows_per_rank < 1) {
    fail(Fault::option, "-pc_acmg_rows_per_rank is {}; it must be at least 1", read.rows_per_rank);
  }
  PetscBool repartition = read.repartition ? PETSC_TRUE : PETSC_FALSE;
  check(PetscOptionsBool("-pc_acmg_repartition",
                         "Works on a partition of its own where the matrix's cuts many couplings.",
                         nullptr, repartition, &repartition, nullptr));
  read.repartition = repartition == PETSC_TRUE;
  const Settings old = std::exchange(settings, read);
  return changed || read.rows_per_rank != old.rows_per_rank || read.repartition != old.repartition;
}

bool tolerates_float(std::string_view ksp_type) {
  return std::ranges::count(
             std::array<std::string_view, 5>{KSPCG, KSPFCG, KSPFGMRES, KSPGCR, KSPRICHARDSON},
             ksp_type) > 0;
}

std::string ksp_type_in_options(PC pc) {
  const char* prefix = nullptr;
  std::array<char, 32> text{};
  check(PCGetOptionsPrefix(pc, &prefix));
  check(PetscOptionsGetString(nullptr, prefix, "-ksp_type", text.data(), text.size(), nullptr));
  return text.data();
}

Settings with_automatic_choices(Settings settings, bool may_be_float) {
  if (settings.options.precision == Precision::automatic && !may_be_float) {
    settings.options.precision = Precision::full;
  }
  if (settings.options.threads == 0 && std::getenv("OMP_NUM_THREADS") == nullptr) {
    settings.options.threads = 1;
  }
  return settings;
}

void check_fit_for_ranks(const Options& options) {
  const auto require = [&](bool fit, const char* name, const char* remedy) {
    if (fit) return;
    fail(Fault::refused, "-pc_acmg_{} {} works on one rank only; on several use {}", name,
         get_option(options, name), remedy);
  };
  require(options.preconditioner == PreconditionerKind::multigrid, "preconditioner", "multigrid");
  require(options.saddle_point != Choice::yes, "saddle_point", "auto");
  require(options.is_seeded(), "agglomeration", "seeded");
  require(!uses_smoother(options, "schwarz"), "smoother", "any other");
  require(options.hierarchical_basis != Choice::yes, "hierarchical_basis", "false");
  require(options.discontinuous != Choice::yes, "discontinuous", "false");
  require(options.block_layout != BlockLayout::by_component, "block_layout", "node");
  require(options.cycle == 1 || options.cycle == 2, "cycle", "V or W");
  if (options.pre_sweeps + options.post_sweeps == 0) {
    fail(Fault::option, "-pc_acmg_pre_sweeps and -pc_acmg_post_sweeps cannot both be 0");
  }
}

}  // namespace acmg::petsc
