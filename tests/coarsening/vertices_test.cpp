#include "coarsening/vertices/vertices.hpp"

#include <gtest/gtest.h>

#include "coarsening/near_nullspace.hpp"
#include "support/mesh_edits.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/assembly.hpp"
#include "tools/fem/refinement.hpp"

namespace acmg {
namespace {

using enum CellShape;

/// On a matrix that couples all nodes of each element alike, with `size` unknowns a node.
std::optional<CoarseningStep> vertex_step(const Mesh& mesh, int size = 1) {
  Csr a = with_diagonal_first(
      fem::assemble(mesh.elements, mesh.nodes, 1, [](Index, Vector matrix, Vector load) {
        std::ranges::fill(matrix, -1);
        for (std::size_t k = 0; k < load.size(); ++k)
          matrix[k * (load.size() + 1)] += count_of(load);
      }).matrix);
  a.block = {size, size};
  a.value.resize(a.entries() * a.block.area(), 1.0);
  Plan plan;
  plan.seeks_vertices = true;
  plan.scalar = size == 1;
  Table modes = plan.scalar ? Table() : rigid_body_modes(mesh.nodes, size, mesh.coordinates);
  Table positions = plan.scalar ? Table() : mesh.coordinates;
  const Buffer<Index> same = all_indices(mesh.nodes);
  const MeshView view(mesh);
  return VertexCoarsening(plan, view, same, same, positions).next({a, modes, {}, 0, false});
}

void expect_linear_interpolation(const Mesh& mesh, const std::optional<CoarseningStep>& step,
                                 Index vertices) {
  ASSERT_TRUE(step.has_value());
  const Csr& p = step->prolongation.weights;
  EXPECT_EQ(p.columns, vertices);
  for (Index i = 0; i < p.rows; ++i) {
    Point sum;
    double total = 0;
    for (Offset k = p.start[i]; k < p.start[i + 1]; ++k) {
      sum += p.value[k] * fem::position(mesh, step->aggregates.roots[p.column[k]]);
      total += p.value[k];
    }
    ASSERT_NEAR(total, 1, 1e-12);
    ASSERT_LT(norm(sum - fem::position(mesh, i)), 1e-11);
  }
}

TEST(Vertices, AreFoundByConnectivityInAnyCodesOrder) {
  for (const CellShape shape : {triangle, quadrilateral, tetrahedron, hexahedron, prism}) {
    for (const auto kind : {fem::SecondOrder::complete, fem::SecondOrder::serendipity}) {
      const Mesh linear = fem::unit_grid(shape, 4);
      EXPECT_FALSE(vertex_step(test::bare(linear)).has_value());
      Mesh mesh = fem::second_order(linear, kind);
      for (Index e = 0; e < mesh.elements.size(); ++e)
        std::ranges::reverse(std::span(mesh.elements.items)
                                 .subspan(mesh.elements.start[e], mesh.elements[e].size()));
      expect_linear_interpolation(mesh, vertex_step(test::bare(mesh)), linear.nodes);
    }
  }
}

TEST(Vertices, AreFoundInMixedMeshesAndSingleLayers) {
  for (const Mesh& linear :
       {fem::random_mesh({.dimension = 2, .cells = 8, .elements = fem::RandomElements::mixed}),
        fem::box_grid(hexahedron, {4, 4, 1})}) {
    const Mesh mesh = fem::second_order(linear, fem::SecondOrder::serendipity);
    expect_linear_interpolation(mesh, vertex_step(mesh), linear.nodes);
  }
}

TEST(Vertices, OfCubicElementsTakeTheirWeightsFromCoordinates) {
  Mesh mesh = fem::unit_grid(quadrilateral, 15);
  mesh.elements = {};
  for (Index e = 0; e < 25; ++e)
    mesh.elements.push_back(
        tabulate<Index>(16, [&](Index k) { return (e / 5 * 3 + k / 4) * 16 + e % 5 * 3 + k % 4; }));
  expect_linear_interpolation(mesh, vertex_step(mesh), 36);
  EXPECT_FALSE(vertex_step(test::bare(mesh)).has_value());
}

TEST(Vertices, OfACurvedSolidStillHoldItsRotations) {
  const Mesh linear = fem::unit_grid(tetrahedron, 3);
  Mesh mesh = fem::second_order(linear);
  fem::move_nodes(mesh, [](const Point& p) {
    return Point{p.x, p.y + 0.2 * p.z * p.z, p.z + 0.3 * p.x * p.x};
  });
  expect_linear_interpolation(mesh, vertex_step(mesh, 3), linear.nodes);
}

TEST(Vertices, AreLeftAloneWhereElementsListTheirNodesInNoOrder) {
  EXPECT_FALSE(vertex_step(test::scrambled(fem::second_order(fem::unit_grid(tetrahedron, 3)), 1))
                   .has_value());
}

}  // namespace
}  // namespace acmg
