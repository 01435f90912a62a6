// The elements of saddle points and of electromagnetics, on fields that they hold exactly.
#include <gtest/gtest.h>

#include "linalg/product.hpp"
#include "linalg/vectors.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/pressure.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/fem/whitney.hpp"

namespace acmg::fem {
namespace {

Buffer<double> product_of(const Csr& a, ConstVector x) {
  Buffer<double> y(a.rows);
  multiply(a, x, y);
  return y;
}

TEST(EdgeIntegrals, GiveTheEnergiesOfARotationAndNoneOfAGradient) {
  for (const Shape shape : {Shape::triangle, Shape::tetrahedron}) {
    const Mesh mesh = unit_grid(shape, 3);
    const Faces edges = edges_of(mesh);
    // u = (-y, x), whose curl is 2.
    const auto u = tabulate<double>(edges.vertices.size(), [&](Index e) {
      return cross(position(mesh, edges.vertices[e][0]), position(mesh, edges.vertices[e][1])).z;
    });
    const Csr stiffness = assemble_curl(mesh, edges, {}).matrix;
    const Csr mass = assemble_curl(mesh, edges, {0, [](const Point&) { return 1; }}).matrix;
    EXPECT_NEAR(dot(u, product_of(stiffness, u)), 4, 1e-12);
    EXPECT_NEAR(dot(u, product_of(mass, u)), 2.0 / 3, 1e-12);
    EXPECT_LT(max_norm(multiply(stiffness, discrete_gradient(mesh, edges)).value), 1e-12);
    EXPECT_EQ(std::ranges::count(boundary_edges(mesh, edges), 1),
              shape == Shape::triangle ? 12 : 162);
  }
}

TEST(FluxIntegrals, GiveAUniformFlowItsEnergyAndNoDivergence) {
  const Mesh mesh = unit_grid(Shape::triangle, 4);
  const Faces facets = facets_of(mesh);
  const MixedFlow flow = assemble_mixed_flow(mesh, facets, [](const Point&) { return 0.5; });
  const Lists elements_at = invert(facets.of_element, facets.vertices.size());
  const auto u = tabulate<double>(facets.vertices.size(), [&](Index f) {
    const Point from = position(mesh, facets.vertices[f][0]);
    const Point normal = cross(position(mesh, facets.vertices[f][1]) - from, {0, 0, 1});
    const double outward = dot(normal, from - centre(mesh, mesh.elements[elements_at[f][0]]));
    return std::copysign(1.0, outward) * dot(normal, {3, 4});
  });
  EXPECT_NEAR(dot(u, product_of(flow.resistance.matrix, u)), 50, 1e-10);
  EXPECT_LT(max_norm(product_of(flow.divergence, u)), 1e-12);
}

TEST(PressureIntegrals, GiveTheDivergenceOfAQuadraticField) {
  const Mesh mesh = second_order(unit_grid(Shape::triangle, 3));
  const Pressure pressure = assemble_pressure(mesh, 0);
  // u = (x^2, 0), and the pressure x is its divergence over 2.
  const auto u = tabulate<double>(2 * mesh.nodes, [&](Index k) {
    return k % 2 == 0 ? std::pow(position(mesh, k / 2).x, 2) : 0;
  });
  const auto p = tabulate<double>(pressure.mass.rows, [&](Index i) { return position(mesh, i).x; });
  EXPECT_NEAR(dot(p, product_of(pressure.mass, p)), 1.0 / 3, 1e-12);
  EXPECT_NEAR(dot(p, product_of(pressure.divergence, u)), -2.0 / 3, 1e-12);
}

}  // namespace
}  // namespace acmg::fem
