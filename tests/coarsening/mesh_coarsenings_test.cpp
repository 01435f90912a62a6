// The chains of `corner` and `refined` as preconditioners.
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>

#include "solver/solver.hpp"
#include "support/direct_solution.hpp"
#include "support/mesh_edits.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/gallery/gallery.hpp"
#include "tools/io/meshes.hpp"

namespace acmg::test {
namespace {

using fem::RandomElements;
using gallery::make_system;

const gallery::Request eliminated{.columns = fem::Columns::eliminated, .gauss_points = 3};

Statistics solve_with(Agglomeration agglomeration, const gallery::System& system, Vector x,
                      bool sigma_scaling = false) {
  Solver solver;
  solver.options.agglomeration = agglomeration;
  solver.options.sigma_scaling = sigma_scaling;
  solver.options.coarse_size = 50;
  solver.options.threads = 1;
  Problem problem;
  problem.matrix = std::make_shared<Csr>(system.matrix);
  problem.mesh = std::make_shared<Mesh>(system.mesh);
  solver.setup(problem);
  EXPECT_TRUE(solver.solve(system.rhs, x)) << solver.statistics().advice;
  return solver.statistics();
}

/// Checks the solution against a direct solve.
int iterations_with(Agglomeration agglomeration, const gallery::System& system,
                    bool sigma_scaling = false) {
  Buffer<double> x(system.rhs.size(), 0.0);
  const Statistics statistics = solve_with(agglomeration, system, x, sigma_scaling);
  const Buffer<double> exact = direct_solution(system.matrix, system.rhs);
  const double size = largest_difference(exact, Buffer<double>(exact.size(), 0.0));
  EXPECT_LT(largest_difference(x, exact), 1e-5 * size);
  return statistics.iterations;
}

TEST(CornerSolve, TakesAtMost35IterationsOn50000TriangleNodes) {
  gallery::System system = make_system("poisson", fem::random_mesh({.cells = 210}), eliminated);
  ASSERT_GT(system.mesh.nodes, 50000);
  system.mesh = bare(system.mesh);
  Buffer<double> x(system.rhs.size(), 0.0);
  const Statistics statistics = solve_with(Agglomeration::corner, system, x);
  EXPECT_LE(statistics.iterations, 35);
  EXPECT_GE(statistics.levels.size(), 5U);
}

TEST(CornerSolve, ConvergesOnEveryKindOfElement) {
  for (const RandomElements kind :
       {RandomElements::simplices, RandomElements::cells, RandomElements::mixed}) {
    const Mesh flat = fem::random_mesh({.cells = 24, .elements = kind});
    const Mesh solid = fem::random_mesh({.dimension = 3, .cells = 9, .elements = kind});
    for (const Mesh& mesh : {flat, fem::second_order(flat), solid}) {
      gallery::System system = make_system("poisson", mesh, eliminated);
      EXPECT_LE(iterations_with(Agglomeration::corner, system), 20);
      system.mesh = bare(scrambled(system.mesh, 1));
      EXPECT_LE(iterations_with(Agglomeration::corner, system), 20);
    }
  }
}

TEST(CornerSolve, FollowsTheMatrixAcrossJumpsAndStretchedCells) {
  EXPECT_LE(iterations_with(Agglomeration::corner, make_system("inclusions", {.size = 16})), 25);
  // Each inclusion is now a ragged handful of elements, some held by one node on a fixed side.
  EXPECT_LE(iterations_with(Agglomeration::corner, make_system("inclusions", {.size = 12})), 35);
  EXPECT_LE(iterations_with(Agglomeration::corner, make_system("wall", {.size = 60})), 35);
}

TEST(CornerSolve, DoesNotDependOnTheSignOrScaleOfTheMatrix) {
  gallery::System system = make_system("poisson", fem::random_mesh({.cells = 30}), eliminated);
  const int plain = iterations_with(Agglomeration::corner, system);
  for (double& value : system.matrix.value) value *= -0x1p100;
  EXPECT_EQ(iterations_with(Agglomeration::corner, system), plain);
}

TEST(CornerSolve, ConvergesWithSigmaScaling) {
  const auto system = make_system("poisson", fem::random_mesh({.cells = 30}), eliminated);
  EXPECT_LE(iterations_with(Agglomeration::corner, system, true), 20);
}

TEST(MeshCoarsenings, ServeElasticity) {
  const auto system = make_system("elasticity", {.size = 8});
  EXPECT_LE(iterations_with(Agglomeration::corner, system), 35);
  EXPECT_LE(iterations_with(Agglomeration::refined, system), 35);
}

TEST(RefinedSolve, ConvergesLikeGeometricMultigrid) {
  for (const int dimension : {2, 3}) {
    for (const RandomElements kind : {RandomElements::simplices, RandomElements::cells}) {
      const Mesh parent = fem::random_mesh(
          {.dimension = dimension, .cells = dimension == 2 ? 10 : 3, .elements = kind});
      const Mesh mesh = fem::shuffle(fem::refine(fem::refine(parent).mesh).mesh, 1).mesh;
      gallery::System system = make_system("poisson", mesh, eliminated);
      system.mesh = bare(scrambled(system.mesh, 2));
      EXPECT_LE(iterations_with(Agglomeration::refined, system), 20);
    }
  }
}

TEST(MeshCoarsenings, SolveOnPublicMeshes) {
  const char* data = std::getenv("ACMG_TEST_DATA");
  if (data == nullptr) GTEST_SKIP() << "ACMG_TEST_DATA is not set";
  for (const auto& file : std::filesystem::directory_iterator(std::string(data) + "/meshes")) {
    if (file.path().extension() != ".msh") continue;
    SCOPED_TRACE(file.path().string());
    TaggedMesh read = parse_gmsh(InputFile(file.path().string()));
    drop_unused_nodes(read);
    const bool is_second_order = count_of(read.elements[0]) > 1 << read.dimension;
    const auto system = make_system("poisson", to_mesh(std::move(read)), eliminated);
    EXPECT_LE(iterations_with(Agglomeration::corner, system), 30);
    if (is_second_order) {
      EXPECT_LE(iterations_with(Agglomeration::refined, system), 30);
    }
  }
}

}  // namespace
}  // namespace acmg::test
