#include "blocks/systems.hpp"
#include "linalg/complex_form.hpp"

namespace acmg::blocks {
namespace {

/// A conductor within air, where the matrix is singular.
System with_air() {
  System system = make("induction", 10);
  system.matrix = ComplexView{system.matrix}.real_part({1, -1});
  system.rhs = tabulate<double>(system.matrix.rows, [&](Index i) { return system.rhs[2 * i]; });
  system.is_complex = false;
  return system;
}

TEST(EdgeElements, TakeFewIterationsOfCgAtAnyConductivity) {
  for (const double conductivity : {1e-2, 1.0, 1e4}) {
    const runs::Run run = expect_solved(make("curl", 6, conductivity), 22);
    EXPECT_EQ(runs::option_used(run.statistics, "krylov"), "cg");
  }
  expect_solved(make("curl", 30, 1, 1, fem::Shape::triangle), 20);
}

TEST(EdgeElements, IterationsDoNotGrowWithTheMesh) {
  const auto iterations = [](Index size) {
    const System system = make("curl", size);
    return runs::solve(alone(system), system.rhs, iterating).statistics.iterations;
  };
  EXPECT_LE(iterations(16), 4 * iterations(8) / 3);
}

TEST(EdgeElements, NeedNoConductivityInTheAir) {
  const System system = with_air();
  const runs::Run run = runs::solve(alone(system), system.rhs, iterating);
  EXPECT_LE(run.statistics.iterations, 22);
  // The energy is that of any solution, such as one with a trace of conductivity.
  const Csr regular =
      add(1, system.matrix, 1e-9, diagonal_matrix(system.matrix.rows, [](Index) { return 1; }));
  EXPECT_NEAR(dot(run.x, system.rhs) / dot(test::direct_solution(regular, system.rhs), system.rhs),
              1, 1e-6);

  Solver solver = runs::set_up(alone(system), iterating);
  Values x(system.rhs.size(), 0.0);
  EXPECT_FALSE(solver.solve(random_values(system.matrix.rows), x));
  EXPECT_THAT(solver.statistics().advice, HasSubstr("has a divergence"));
}

TEST(EdgeElements, WithoutAGradientAskForOneAndDoNotSearch) {
  for (System system :
       {make("curl", 7), with_air(), make("curl", 30, 1, 1, fem::Shape::triangle)}) {
    system.gradient = {};
    Solver solver = runs::set_up(alone(system), iterating + "max_iterations=20");
    EXPECT_THAT(solver.statistics().warnings, testing::Contains(HasSubstr("discrete gradient")));
    EXPECT_EQ(fact(solver.statistics().plan, "near_nullspace_search"), "false");
    Values x(system.rhs.size(), 0.0);
    EXPECT_FALSE(solver.solve(system.rhs, x));
    EXPECT_THAT(solver.statistics().advice, HasSubstr("acmg_set_discrete_gradient"));
    EXPECT_THAT(runs::set_up(alone(system), "edge_detection=false near_nullspace_search=false")
                    .statistics()
                    .warnings,
                testing::IsEmpty());
  }
}

TEST(EdgeElements, AreOneLinearMapAndAreUpdated) {
  expect_one_linear_map(alone(make("curl", 5)));
  expect_one_linear_map(alone(gallery::make_system("curl", {.size = 5})));
  expect_updated(make("curl", 6, 1), make("curl", 6, 50));
}

TEST(EdgeElements, RefuseTheGradientOfAnotherMesh) {
  System system = make("curl", 4);
  system.gradient = make("curl", 3).gradient;
  EXPECT_THAT([&] { runs::set_up(alone(system), ""); },
              Refuses("the discrete gradient has 279 rows"));
}

}  // namespace
}  // namespace acmg::blocks
