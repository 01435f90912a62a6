// Each option that overrules a detector changes what is built, and the answer stays right.
#include <gmock/gmock.h>

#include "solver/field_cases.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

using testing::HasSubstr;
using testing::StartsWith;

Result solved(const Case& system, Given given, const std::string& options) {
  Result result = solve(system, given, options);
  EXPECT_TRUE(result.statistics.converged) << options << ": " << result.statistics.advice;
  EXPECT_LT(result.error, 1e-5) << options;
  return result;
}

const Case& membrane() {
  static const Case made = poisson(triangles());
  return made;
}

const Case& body() {
  static const Case made = solid(tetrahedra(7));
  return made;
}

TEST(Overrule, TheStrengthThreshold) {
  const Result chosen = solved(membrane(), Given::elements, "");
  const Result told = solved(membrane(), Given::elements, "strength_threshold=0.9");
  EXPECT_THAT(chosen.planned("strength_threshold"), StartsWith("0.35"));
  EXPECT_THAT(told.planned("strength_threshold"), StartsWith("0.9"));
  EXPECT_GT(told.statistics.levels[1].rows, chosen.statistics.levels[1].rows);
  solved(membrane(), Given::elements, "strength_threshold=0");
  solved(body(), Given::coordinates, "strength_threshold=1");
}

TEST(Overrule, TheKindOfProlongation) {
  std::map<std::string, Statistics> of;
  for (const std::string kind :
       {"tentative", "smoothed", "anisotropic", "advective", "fourth-order"}) {
    const Result result = solved(membrane(), Given::matrix, "prolongation=" + kind);
    EXPECT_THAT(result.planned("prolongation"), StartsWith(kind));
    of[kind] = result.statistics;
    if (kind != "advective") solved(body(), Given::coordinates, "prolongation=" + kind);
  }
  EXPECT_GT(of["tentative"].iterations, of["smoothed"].iterations);
  for (const char* wide : {"anisotropic", "fourth-order"})
    EXPECT_GT(of[wide].levels[0].prolongation_nonzeros,
              of["smoothed"].levels[0].prolongation_nonzeros);
  EXPECT_THAT(refusal_of([] { solve(body(), Given::coordinates, "prolongation=advective"); }),
              HasSubstr("scalar"));
}

TEST(Overrule, Symmetry) {
  const Result told = solved(membrane(), Given::matrix, "symmetry=nonsymmetric");
  EXPECT_EQ(runs::option_used(told.statistics, "krylov"), "gmres");
  EXPECT_THAT(told.planned("prolongation"), StartsWith("advective"));
  // A wrong claim may cost the solve, but never gives a wrong answer as a right one.
  const Result wrong = solve(advection(triangles()), Given::matrix, "symmetry=symmetric");
  EXPECT_EQ(wrong.planned("symmetry"), "symmetric");
  EXPECT_TRUE(!wrong.statistics.converged || wrong.error < 1e-5);
}

TEST(Overrule, Scaling) {
  const Case mixed = rescaled(membrane(), random_units(1), random_units(1));
  const Result chosen = solved(mixed, Given::matrix, "");
  const Result unscaled = solve(mixed, Given::matrix, "scaling=none near_nullspace_search=false");
  EXPECT_EQ(chosen.planned("scaling"), "balance");
  EXPECT_EQ(unscaled.planned("scaling"), "none");
  EXPECT_GT(unscaled.statistics.iterations, 2 * chosen.statistics.iterations);
  for (const std::string kind : {"diagonal", "balance"}) {
    EXPECT_EQ(solved(membrane(), Given::matrix, "scaling=" + kind).planned("scaling"), kind);
    EXPECT_EQ(solved(advection(triangles()), Given::matrix, "scaling=" + kind).planned("scaling"),
              kind);
  }
}

TEST(Overrule, BlocksAndTheSearchForANearNullspace) {
  const Result found = solved(body(), Given::matrix, "");
  EXPECT_EQ(found.planned("block_size"), "3");
  EXPECT_EQ(found.planned("near_nullspace_search"), "true");
  const Result unsearched = solved(body(), Given::matrix, "near_nullspace_search=false");
  EXPECT_EQ(unsearched.detected("near_nullspace"), "translations (3)");
  EXPECT_EQ(unsearched.planned("near_nullspace_search"), "false");
  const Case slender = solid(fem::select_elements(fem::unit_grid(fem::Shape::quadrilateral, 210),
                                                  [](const Point& p) { return p[1] < 0.08; }));
  EXPECT_GT(solved(slender, Given::matrix, "near_nullspace_search=false").statistics.iterations,
            solved(slender, Given::matrix, "").statistics.iterations);
  EXPECT_EQ(
      solved(body(), Given::matrix, "block_detection=false scaling=none").planned("block_size"),
      "1");
  EXPECT_THAT(solved(body(), Given::matrix,
                     "block_size=3 block_layout=component scaling=none near_nullspace_search=false")
                  .detected("blocks"),
              HasSubstr("by component"));
  EXPECT_EQ(solved(body(), Given::coordinates, "near_nullspace_search=true")
                .planned("near_nullspace_search"),
            "true");
}

TEST(Overrule, TheOtherDetectors) {
  EXPECT_NE(solved(membrane(), Given::matrix, "").detected("identity_rows"), "");
  EXPECT_EQ(solved(membrane(), Given::matrix, "dirichlet_rows=none").detected("identity_rows"), "");
  for (const std::string choice : {"true", "false"}) {
    EXPECT_EQ(solved(membrane(), Given::matrix, "reordering=" + choice).planned("reordering"),
              choice);
    EXPECT_EQ(solved(membrane(), Given::matrix, "discontinuous=" + choice)
                  .detected("discontinuous")
                  .empty(),
              choice == "false");
  }
  const Mesh mesh = triangles();
  const Case neumann = floating(free_poisson(mesh).matrix, mesh, {Values(mesh.nodes, 1.0)});
  EXPECT_EQ(solved(neumann, Given::matrix, "").detected("null_vectors"), "1");
  EXPECT_EQ(solved(neumann, Given::matrix, "null_space_detection=false").detected("null_vectors"),
            "");

  Case multiplier = membrane();
  const Index middle = multiplier.a.rows / 2;
  multiplier.a.value[CsrView(multiplier.a).find(middle, middle)] = 0;
  EXPECT_EQ(solve(multiplier, Given::matrix).detected("border_rows"), "1");
  EXPECT_THAT(refusal_of([&] {
                solve(multiplier, Given::matrix, "border_detection=false direct_fallback=false");
              }),
              HasSubstr("zero diagonal"));
}

TEST(Overrule, WhetherAnUpdateSetsUpAgain) {
  const auto keeps_levels = [](const std::string& options, const Csr& next) {
    return runs::set_up(problem_of(membrane(), Given::elements), "scaling=none " + options)
        .update(Held<CsrView>(next));
  };
  const Csr other = rescaled(membrane(), random_units(0.5), random_units(0.5)).a;
  EXPECT_TRUE(keeps_levels("", membrane().a));
  EXPECT_FALSE(keeps_levels("rebuild=true", membrane().a));
  EXPECT_FALSE(keeps_levels("", other));
  EXPECT_TRUE(keeps_levels("rebuild=false", other));
}

TEST(Update, ThatSetsUpAgainStillLabelsEachElementAndKeepsTheRigidBodyModes) {
  Solver solver = runs::set_up(problem_of(body(), Given::coordinates), "rebuild=true");
  const Buffer<Index> before = solver.macroelements(0);
  const int iterations = solve_with(solver, body()).statistics.iterations;
  for (int round = 0; round < 2; ++round) solver.update(Held<CsrView>(body().a));
  const Result after = solve_with(solver, body());
  EXPECT_EQ(after.detected("near_nullspace"), "rigid-body modes (6)");
  EXPECT_LE(after.statistics.iterations, iterations + 1);
  EXPECT_EQ(solver.macroelements(0), before);
}

}  // namespace
}  // namespace acmg::field
