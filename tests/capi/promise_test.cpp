// What a release promises beyond its signatures. Lines here may be added, but never changed.
#include <gmock/gmock.h>

#include <acmg/acmg.hpp>
#include <map>

namespace acmg {
namespace {

static_assert(ACMG_OK == 0 && ACMG_NOT_CONVERGED == 1);
static_assert(ACMG_ERROR_ARGUMENT == -1 && ACMG_ERROR_MATRIX == -2 && ACMG_ERROR_MESH == -3);
static_assert(ACMG_ERROR_OPTION == -4 && ACMG_ERROR_CALL_ORDER == -5 && ACMG_ERROR_MEMORY == -6);
static_assert(ACMG_ERROR_LIMIT == -7 && ACMG_ERROR_FILE == -8 && ACMG_ERROR_REFUSED == -9);
static_assert(ACMG_ERROR_CANCELLED == -10 && ACMG_ERROR_INTERNAL == -11);
static_assert(ACMG_GENERAL == 0 && ACMG_SYMMETRIC_TRIANGLE == 1 && ACMG_HERMITIAN_TRIANGLE == 2);
static_assert(ACMG_LOG_WARNING == 1 && ACMG_LOG_INFO == 2);

/// Each option, with the words that it takes and a number where it takes one.
const std::map<std::string, std::vector<std::string>> promised_options{
    {"agglomeration", {"auto", "seeded", "corner", "refined"}},
    {"alpha", {"4/3", "estimate", "1.5"}},
    {"block_size", {"auto", "3"}},
    {"coarse_size", {"100"}},
    {"coarse_space", {"true", "false"}},
    {"load_rule", {"auto", "consistent", "interpolated", "lumped", "one-point"}},
    {"curved_boundaries", {"true", "false"}},
    {"composite_form", {"auto", "algebraic", "geometric", "recovered"}},
    {"corrections", {"auto", "2"}},
    {"cycle", {"V", "W", "F", "3"}},
    {"damping", {"auto", "0.7"}},
    {"full_multigrid", {"true", "false"}},
    {"instructions", {"auto", "baseline", "avx2", "avx512"}},
    {"krylov", {"auto", "cg", "gmres", "bicgstab", "minres", "none"}},
    {"max_iterations", {"0", "500"}},
    {"max_levels", {"2"}},
    {"measure_contraction", {"true", "false"}},
    {"mixed_levels", {"2"}},
    {"overlap", {"0", "2"}},
    {"extra_sweeps", {"true", "false"}},
    {"post_sweeps", {"0", "2"}},
    {"pre_sweeps", {"0", "2"}},
    {"precision", {"auto", "float", "double"}},
    {"preconditioner",
     {"multigrid", "additive-schwarz", "multiplicative-schwarz", "multilevel-schwarz",
      "interface-schwarz"}},
    {"regularity", {"none", "0.5"}},
    {"relax_prolongation", {"true", "false"}},
    {"restart", {"30"}},
    {"sigma_scaling", {"true", "false"}},
    {"smoother", {"gauss-seidel", "jacobi", "richardson", "chebyshev", "schwarz", "ilu"}},
    {"subdomain_size", {"auto", "100"}},
    {"symmetric_schwarz", {"true", "false"}},
    {"threads", {"auto", "2"}},
    {"tolerance", {"1e-10"}},

    // Since 1.1.
    {"block_detection", {"true", "false"}},
    {"block_layout", {"auto", "node", "component"}},
    {"absolute_tolerance", {"0", "1e-12"}},
    {"constraint_detection", {"true", "false"}},
    {"direct_fallback", {"true", "false"}},
    {"hierarchical_basis", {"auto", "true", "false"}},
    {"line_detection", {"true", "false"}},
    {"mode_mending", {"true", "false"}},
    {"patches", {"auto", "true", "false"}},
    {"vertex_detection", {"true", "false"}},
    {"ladder", {"auto", "true", "false"}},
    {"project_rhs", {"true", "false"}},
    {"border_detection", {"true", "false"}},
    {"dirichlet_rows", {"auto", "identity", "none"}},
    {"discontinuous", {"auto", "true", "false"}},
    {"near_nullspace_search", {"auto", "true", "false"}},
    {"null_space_detection", {"true", "false"}},
    {"prolongation",
     {"auto", "tentative", "smoothed", "anisotropic", "advective", "fourth-order", "pressure",
      "ideal"}},
    {"rebuild", {"auto", "true", "false"}},
    {"reordering", {"auto", "true", "false"}},
    {"scaling", {"auto", "none", "diagonal", "balance"}},
    {"strength_threshold", {"auto", "0.5"}},
    {"symmetry", {"auto", "symmetric", "nonsymmetric"}},
    {"saddle_point", {"auto", "true", "false"}},
    {"schur", {"auto", "diagonal", "product"}},
    {"augmentation", {"auto", "true", "false"}},
    {"edge_detection", {"true", "false"}},
    {"complex_method", {"auto", "parts", "pairs"}},
};

TEST(Promise, EveryOptionKeepsItsNameAndValues) {
  Solver solver;
  for (const auto& option : promised_options) {
    for (const std::string& value : option.second) {
      EXPECT_EQ(solver.set(option.first, value).option(option.first), value);
    }
  }
}

TEST(Promise, ANewOptionJoinsTheList) {
  for (int index = 0; index < acmg_option_count(); ++index) {
    const char *name = "", *unused = "";
    check(acmg_option_info(index, &name, &unused, &unused, &unused));
    EXPECT_TRUE(promised_options.contains(name)) << "add " << name << " to promised_options";
  }
}

TEST(Promise, EveryStatisticKeepsItsName) {
  const std::int32_t start[] = {0, 1};
  double one[] = {1}, x[] = {0};
  Solver solver;
  solver.setup(Matrix::from_csr(start, start, one));
  ASSERT_TRUE(solver.solve(one, x));
  for (const char* name :
       {"levels", "operator_complexity", "grid_complexity", "cycle_bytes", "contraction",
        "setup_seconds", "warnings", "iterations", "relative_residual", "condition_number",
        "solve_seconds", "cycle_seconds"}) {
    EXPECT_EQ(acmg_get_statistic(solver.get(), name, x), ACMG_OK) << name;
  }
}

TEST(Promise, TheHeaderAndTheLibraryAgreeOnTheVersion) {
  const std::string version =
      std::to_string(ACMG_VERSION_MAJOR) + "." + std::to_string(ACMG_VERSION_MINOR) + ".";
  EXPECT_THAT(acmg_version(), testing::StartsWith(version));
}

}  // namespace
}  // namespace acmg
