// Iteration bounds with default options, as guards against regressions. The benchmark has the same
// problems at full size.

#include <gtest/gtest.h>

#include "solver/solver.hpp"
#include "support/random_mesh.hpp"
#include "tools/gallery/gallery.hpp"

namespace acmg {
namespace {

int iterations_for(gallery::System system) {
  Solver solver;
  Problem problem;
  problem.matrix = std::make_shared<Csr>(std::move(system.matrix));
  problem.mesh = std::make_shared<Mesh>(std::move(system.mesh));
  solver.setup(problem);
  EXPECT_GT(solver.statistics().levels.size(), 1);
  EXPECT_LT(solver.statistics().operator_complexity, 2.6);
  Buffer<double> x(system.rhs.size(), 0.0);
  EXPECT_TRUE(solver.solve(system.rhs, x));
  return solver.statistics().iterations;
}

int on_own_mesh(const char* name, Index size) {
  return iterations_for(gallery::make_system(name, {.size = size, .gauss_points = 2}));
}

int on_random_mesh(const char* name, int dimension, Index cells,
                   fem::RandomElements elements = fem::RandomElements::simplices) {
  const Mesh mesh =
      fem::random_mesh({.dimension = dimension, .cells = cells, .elements = elements});
  return iterations_for(gallery::make_system(name, mesh, {.gauss_points = 2}));
}

TEST(Iterations, PoissonHardlyGrowsWithTheMesh) {
  const int small = on_random_mesh("poisson", 2, 50);
  const int large = on_random_mesh("poisson", 2, 160);
  EXPECT_LE(large, 16);
  EXPECT_LE(large, small + 3);
}

TEST(Iterations, PoissonOnEveryKindOfElement) {
  for (const auto elements :
       {fem::RandomElements::simplices, fem::RandomElements::cells, fem::RandomElements::mixed}) {
    EXPECT_LE(on_random_mesh("poisson", 2, 60, elements), 16);
    EXPECT_LE(on_random_mesh("poisson", 3, 14, elements), 16);
  }
}

TEST(Iterations, Inclusions) {
  EXPECT_LE(on_random_mesh("inclusions", 3, 18), 20);
}

TEST(Iterations, RotatedAnisotropy) {
  EXPECT_LE(on_own_mesh("anisotropy", 100), 25);
}

// A known limit: on badly shaped triangles the strong couplings no longer show the direction.
TEST(Iterations, RotatedAnisotropyOnADistortedMesh) {
  EXPECT_LE(on_random_mesh("anisotropy", 2, 100), 35);
}

TEST(Iterations, StretchedQuadrilateralsAtAnyGrading) {
  for (const Index size : {40, 90, 190}) EXPECT_LE(on_own_mesh("wall", size), 20) << size;
}

TEST(Iterations, QuadraticTetrahedra) {
  EXPECT_LE(on_own_mesh("quadratic", 10), 18);
}

TEST(Iterations, AdvectionAtAnyPecletNumber) {
  for (const Index cells : {40, 150})
    EXPECT_LE(on_random_mesh("convection", 2, cells), 25) << cells;
}

TEST(Iterations, Elasticity) {
  EXPECT_LE(on_random_mesh("elasticity", 3, 12), 25);
  EXPECT_LE(on_random_mesh("elasticity", 2, 60), 25);
}

}  // namespace
}  // namespace acmg
