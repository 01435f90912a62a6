#include <gmock/gmock.h>

#include <numbers>

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "fixtures.hpp"
#include "linalg/product.hpp"
#include "mesh/quadrature.hpp"
#include "support/direct_solution.hpp"
#include "support/random_mesh.hpp"
#include "support/scalar_boundary.hpp"
#include "tools/fem/elasticity.hpp"
#include "tools/fem/refinement.hpp"

namespace acmg::fem {
namespace {

using test::direct_solution;
using test::largest_difference;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

double error_of(const Mesh& mesh, const ScalarEquation& equation, const ScalarBoundary& boundary) {
  const LinearSystem system = assemble_scalar(mesh, equation, boundary);
  return largest_difference(direct_solution(system.matrix, system.rhs),
                            nodal_values(mesh, boundary.value));
}

std::array<Mesh, 2> second_order_kinds(const Mesh& mesh) {
  return {second_order(mesh, SecondOrder::complete), second_order(mesh, SecondOrder::serendipity)};
}

double linear_field(const Point& p) {
  return 1 + 2 * p.x - 3 * p.y + 0.5 * p.z;
}

/// The integral of x^i y^j z^k, from Euler's beta function.
double monomial_integral(const ReferenceShape& shape, int i, int j, int k) {
  const double in_y = shape.collapsed_y ? std::beta(j + 1, i + 2) : 1.0 / (j + 1);
  const double in_z = shape.collapsed_z ? std::beta(k + 1, i + j + 3) : 1.0 / (k + 1);
  return in_y * in_z / (i + 1);
}

TEST(Quadrature, IsExactToItsDegree) {
  for (const Shape shape : every_shape) {
    const ReferenceShape& reference = reference_shape(shape);
    for (int points = 1; points <= 5; ++points) {
      const int degree = 2 * points - 1;
      for (int code = 0; code < std::pow(degree + 1, reference.dimension); ++code) {
        const int i = code % (degree + 1);
        const int j = code / (degree + 1) % (degree + 1);
        const int k = code / (degree + 1) / (degree + 1);
        if (i + j + k > degree) continue;
        double sum = 0;
        for (const auto& [p, weight] : gauss_rule(shape, points)) {
          sum += weight * std::pow(p.x, i) * std::pow(p.y, j) * std::pow(p.z, k);
        }
        ASSERT_NEAR(sum / monomial_integral(reference, i, j, k), 1, 1e-12)
            << static_cast<int>(shape) << ": " << i << j << k;
      }
    }
  }
}

TEST(PatchTest, EveryKindReproducesALinearFieldOnAWarpedMesh) {
  for (const Shape shape : every_shape) {
    const Mesh mesh = warped_grid(shape, 3);
    EXPECT_LT(error_of(mesh, {}, {.value = linear_field}), 1e-12) << static_cast<int>(shape);
    for (const Mesh& raised : second_order_kinds(mesh)) {
      EXPECT_LT(error_of(raised, {}, {.value = linear_field}), 1e-12) << raised.elements[0].size();
    }
  }
}

TEST(PatchTest, SecondOrderReproducesAQuadraticField) {
  for (const Shape shape : every_shape) {
    for (const Mesh& mesh : second_order_kinds(unit_grid(shape, 2))) {
      const auto field = [](const Point& p) { return dot(p, p) + p.x * p.y - 2 * p.y * p.z; };
      EXPECT_LT(error_of(mesh, {.source = constant(-2.0 * mesh.dimension)}, {.value = field}),
                1e-12)
          << mesh.elements[0].size();
    }
  }
}

TEST(PatchTest, HoldsOnMixedMeshesWithEveryTermAndEitherTreatmentOfColumns) {
  const Point b{3, -1, 0};
  const Tensor k{{2, 0.5, 0}, {0.5, 1, 0}, {0, 0, 3}};
  for (const int dimension : {2, 3}) {
    const Mesh mesh = random_mesh({dimension, 4, RandomElements::mixed});
    for (const Columns columns : {Columns::kept, Columns::eliminated}) {
      const ScalarEquation equation{
          .diffusion = [&](const Point&) { return k; },
          .velocity = [&](const Point&) { return b; },
          .reaction = constant(2),
          .source = [](const Point& p) { return 9 + 2 * linear_field(p); },
          .supg = true};
      EXPECT_LT(error_of(mesh, equation, {.value = linear_field, .columns = columns}), 1e-12);
    }
  }
}

TEST(NaturalBoundary, RobinAndFluxTermsGiveTheExactQuadratic) {
  // u = x^2 is fixed at x = 0, insulated at the sides, and has du/dn + 3 u = 5 at x = 1.
  const auto at_far_end = [](double value) {
    return [value](const Point& p) { return p.x > 1 - 1e-12 ? value : 0; };
  };
  const ScalarBoundary boundary{.fixed = [](const Point& p) { return p.x == 0; },
                                .value = [](const Point& p) { return p.x * p.x; },
                                .robin = at_far_end(3),
                                .flux = at_far_end(5)};
  for (const Shape shape : std::span(every_shape).subspan(1)) {
    for (const Mesh& mesh : second_order_kinds(unit_grid(shape, 2))) {
      EXPECT_LT(error_of(mesh, {.source = constant(-2)}, boundary), 1e-12);
    }
  }
}

TEST(Embedding, TiltingAMeshIntoSpaceKeepsItsMatrix) {
  for (const Shape shape : {Shape::line, Shape::triangle, Shape::quadrilateral}) {
    const Mesh flat = warped_grid(shape, 4);
    Mesh tilted = flat;
    tilted.coordinates = Table::zeros(flat.nodes, 3);
    for (Index node = 0; node < flat.nodes; ++node) {
      const Point p = position(flat, node);
      set_position(tilted, node, (p.x * Point{1, 2, 2} + p.y * Point{2, 1, -2}) / 3);
    }
    const ScalarEquation equation{.reaction = constant(5)};
    EXPECT_LT(matrix_distance(assemble_scalar(flat, equation).matrix,
                              assemble_scalar(tilted, equation).matrix),
              1e-12);
  }
}

TEST(Embedding, ZIsAnEigenfunctionOfTheSphere) {
  Mesh sphere = second_order(unit_grid(Shape::hexahedron, 6));
  move_nodes(sphere, [](const Point& p) {
    const Point offset = p - Point{0.5, 0.5, 0.5};
    return norm(offset) > 0 ? offset / norm(offset) : offset;
  });
  sphere.elements = boundary_facets(sphere);
  sphere.dimension = 2;
  EXPECT_NEAR(volume_of(sphere), 4 * std::numbers::pi, 2e-3);
  EXPECT_EQ(boundary_facets(sphere).size(), 0);
  EXPECT_LT(
      error_of(sphere, {.reaction = constant(1), .source = [](const Point& p) { return 3 * p.z; }},
               {.value = [](const Point& p) { return p.z; }}),
      2e-3);
}

TEST(Supg, AddsTheStreamlineDiffusionOfItsFormula) {
  const Mesh mesh = unit_grid(Shape::line, 10);
  const auto downwind_entry = [&](double speed) {
    const auto velocity = [=](const Point&) { return Point{speed}; };
    const Csr a = assemble_scalar(mesh, {.velocity = velocity, .supg = true}).matrix;
    return a.value[a.start[6] - 1];
  };
  EXPECT_NEAR(downwind_entry(1000), -10, 1e-10);  // plain upwinding: only the diffusion is left
  EXPECT_NEAR(downwind_entry(30), -10 + 15 * (1 - 1.5 / 3), 1e-12);
}

TEST(Load, IsTheMassMatrixOrItsRowSumsTimesTheNodalSource) {
  const Mesh mesh = random_mesh({2, 5, RandomElements::mixed});
  const auto f = [](const Point& p) { return std::exp(3 * p.x * p.y); };
  const LinearSystem mass =
      assemble_scalar(mesh, {.diffusion = [](const Point&) { return Tensor{}; },
                             .reaction = constant(1),
                             .source = constant(1)});
  const Buffer<double> nodal = nodal_values(mesh, f);
  Buffer<double> expected(mesh.nodes);
  multiply(mass.matrix, nodal, expected);
  EXPECT_LT(largest_difference(assemble_scalar(mesh, {.source = f, .load = Load::interpolated}).rhs,
                               expected),
            1e-14);
  for (Index i = 0; i < mesh.nodes; ++i) expected[i] = mass.rhs[i] * nodal[i];
  EXPECT_LT(
      largest_difference(assemble_scalar(mesh, {.source = f, .load = Load::lumped}).rhs, expected),
      1e-14);
}

TEST(Constraints, KeepOrEliminateColumns) {
  const Mesh mesh = random_mesh({3, 3, RandomElements::mixed});
  const ScalarEquation equation{.reaction = constant(1)};
  const Csr kept = assemble_scalar(mesh, equation, {}).matrix;
  const Csr eliminated = assemble_scalar(mesh, equation, {.columns = Columns::eliminated}).matrix;
  EXPECT_GT(matrix_distance(kept, transpose(kept)), 0.01);
  EXPECT_EQ(matrix_distance(eliminated, transpose(eliminated)), 0);
}

TEST(Assembly, IsTheSameBitForBitOnAnyNumberOfThreads) {
  const Mesh mesh = random_mesh({2, 70, RandomElements::mixed});
  const auto assemble_on = [&](int threads) {
    const ThreadScope scope(threads);
    return assemble_scalar(mesh, {.source = linear_field}, {.columns = Columns::eliminated});
  };
  const LinearSystem one = assemble_on(1);
  const LinearSystem three = assemble_on(3);
  EXPECT_TRUE(one.matrix.column == three.matrix.column);
  EXPECT_TRUE(one.matrix.value == three.matrix.value);
  EXPECT_TRUE(one.rhs == three.rhs);
}

TEST(Elasticity, RigidMotionsAreFreeAndAStretchCostsItsEnergy) {
  for (const int dimension : {2, 3}) {
    const Mesh mesh = random_mesh({dimension, 3, RandomElements::mixed});
    const Csr a = assemble_elasticity(mesh, {.young = 7, .poisson = 0.25}).matrix;
    const Table modes = rigid_body_modes(mesh);
    ASSERT_EQ(modes.columns, 3 * (dimension - 1));
    Buffer<double> force(a.rows);
    for (Index m = 0; m < modes.columns; ++m) {
      const auto mode = tabulate<double>(a.rows, [&](Index i) { return modes[i][m]; });
      multiply(a, mode, force);
      EXPECT_GT(norm(mode), 1);
      EXPECT_LT(max_norm(force), 1e-13);
    }
    const auto stretch = tabulate<double>(
        a.rows, [&](Index i) { return i % dimension == 0 ? position(mesh, i / dimension).x : 0; });
    multiply(a, stretch, force);
    EXPECT_NEAR(dot(stretch, force), 7 * 0.75 / (1.25 * 0.5), 1e-12);  // the constrained modulus
  }
}

TEST(Elasticity, SecondOrderReproducesAQuadraticDisplacement) {
  // u = (x y, 0, 0) has the stress divergence (0, lambda + mu, 0); both are 1 here.
  const auto displacement = [](const Point& p) { return Point{p.x * p.y}; };
  const ElasticBody body{2.5, 0.25, [](const Point&) { return Point{0, -2}; }};
  for (const Shape shape : {Shape::triangle, Shape::tetrahedron, Shape::hexahedron}) {
    const Mesh mesh = second_order(unit_grid(shape, 2));
    const LinearSystem system = assemble_elasticity(mesh, body, {.displacement = displacement});
    const auto exact = tabulate<double>(system.matrix.rows, [&](Index i) {
      return displacement(position(mesh, i / mesh.dimension))[i % mesh.dimension];
    });
    EXPECT_LT(largest_difference(direct_solution(system.matrix, system.rhs), exact), 1e-12);
  }
}

TEST(BadMeshes, AreRefusedByElement) {
  const auto refusal = [](const Mesh& mesh, const char* text) {
    EXPECT_THAT([&] { assemble_scalar(mesh, {}); }, ThrowsMessage<Error>(HasSubstr(text)));
  };
  Mesh mesh = unit_grid(Shape::triangle, 2);
  mesh.elements.push_back(std::array{0, 1, 2});
  refusal(mesh, "element 9, at (0, 0, 0), is degenerate");
  mesh.elements.push_back(std::array{0, 1, 2, 3, 4});
  refusal(mesh, "element 10 (5 nodes in 2D)");
  mesh.coordinates = {};
  refusal(mesh, "needs 2 coordinates");
  refusal({}, "no lines");

  Mesh misordered = second_order(unit_grid(Shape::hexahedron, 1));
  std::swap(misordered.elements.items[8], misordered.elements.items[19]);
  refusal(misordered, "Gmsh's order");
}

}  // namespace
}  // namespace acmg::fem
