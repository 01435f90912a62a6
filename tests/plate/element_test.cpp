#include <gtest/gtest.h>

#include "core/error.hpp"
#include "linalg/factorization.hpp"
#include "support/grid_operators.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/plate.hpp"
#include "tools/fem/refinement.hpp"

namespace acmg::fem {
namespace {

Point normal_between(const Point& a, const Point& b) {
  return Point{b.y - a.y, a.x - b.x} / norm(b - a);
}

CloughTocher triangle_on(const std::array<Point, 3>& v) {
  return {v, {normal_between(v[0], v[1]), normal_between(v[1], v[2]), normal_between(v[2], v[0])}};
}

Slope sum_at(const CloughTocher& element, ConstVector unknowns, const Point& p) {
  Slope sum;
  const auto basis = element.basis_at(p);
  for (int k = 0; k < CloughTocher::size; ++k) {
    sum = {sum.value + unknowns[k] * basis[k].value,
           sum.gradient + unknowns[k] * basis[k].gradient};
  }
  return sum;
}

void expect_same(const Slope& a, const Slope& b, double tolerance) {
  EXPECT_NEAR(a.value, b.value, tolerance);
  EXPECT_LT(norm(a.gradient - b.gradient), tolerance);
}

Buffer<double> column_of(const Table& table, int k) {
  Buffer<double> column(table.rows);
  for (Index row = 0; row < table.rows; ++row) column[row] = table[row][k];
  return column;
}

const std::array<Point, 3> corners{{{0.1, -0.2}, {1.3, 0.2}, {0.4, 0.9}}};

TEST(CloughTocher, ReproducesACubic) {
  const auto cubic = [](const Point& p) {
    return Slope{p.x * p.x * p.x - 2 * p.x * p.y * p.y + p.y + 1,
                 {3 * p.x * p.x - 2 * p.y * p.y, 1 - 4 * p.x * p.y}};
  };
  Buffer<double> unknowns(12);
  for (int k = 0; k < 3; ++k) {
    const Point next = corners[(k + 1) % 3];
    unknowns[3 * k] = cubic(corners[k]).value;
    unknowns[3 * k + 1] = cubic(corners[k]).gradient.x;
    unknowns[3 * k + 2] = cubic(corners[k]).gradient.y;
    unknowns[9 + k] =
        dot(cubic((corners[k] + next) / 2).gradient, normal_between(corners[k], next));
  }
  for (const Point p : {Point{0.6, 0.1}, Point{0.8, 0.5}, Point{0.35, 0.3}}) {
    expect_same(sum_at(triangle_on(corners), unknowns, p), cubic(p), 1e-13);
  }
}

TEST(CloughTocher, HasAContinuousGradientInsideAndAcrossEdges) {
  const CloughTocher element = triangle_on(corners);
  const Buffer<double> u = grid::noise(12, 1);
  for (const Point& corner : corners) {
    const Point spoke = (corners[0] + corners[1] + corners[2]) / 3 - corner;
    const Point step = 1e-9 * Point{spoke.y, -spoke.x};
    const Point on = corner + 0.6 * spoke;
    expect_same(sum_at(element, u, on + step), sum_at(element, u, on - step), 1e-6);
  }
  Buffer<double> other = grid::noise(12, 2);
  for (const int shared : {0, 1, 2, 3, 4, 5, 9}) other[shared] = u[shared];
  const Point on = corners[0] + 0.3 * (corners[1] - corners[0]);
  expect_same(sum_at(triangle_on({corners[0], corners[1], {0.9, -1}}), other, on),
              sum_at(element, u, on), 1e-12);
}

TEST(PlateSpace, GivesQuadraticsTheirExactEnergyAndLoad) {
  const PlateSpace space(random_mesh({.cells = 5}));
  const LinearSystem system = space.assemble({.rigidity = 2, .poisson = 0.25, .load = 3});
  const std::array energy{0.0, 0.0, 0.0, 4.0, 1.5, 4.0};
  const std::array mean{1.0, 0.5, 0.5, 1.0 / 3, 0.25, 1.0 / 3};
  for (int k = 0; k < 6; ++k) {
    const Buffer<double> u = column_of(space.quadratics({}), k);
    EXPECT_NEAR(dot(u, grid::times(system.matrix, u)), 2 * energy[k], 1e-8);
    EXPECT_NEAR(dot(u, system.rhs), 3 * mean[k], 1e-12);
  }
  EXPECT_EQ(Factorization(system.matrix, true).null_vectors().size(), 3);
}

TEST(PlateSpace, InterpolatesQuadraticsExactly) {
  const Mesh mesh = random_mesh({.cells = 4});
  const Refinement refined = refine(mesh);
  const PlateSpace coarse(mesh);
  const PlateSpace fine(refined.mesh);
  const Csr p = fine.interpolation_from(coarse, refined.parent);
  for (int k = 0; k < 6; ++k) {
    EXPECT_LT(grid::relative_distance(grid::times(p, column_of(coarse.quadratics({}), k)),
                                      column_of(fine.quadratics({}), k)),
              1e-12);
  }
}

TEST(PlateSpace, RefusesWhatIsNoFlatMeshOfTriangles) {
  EXPECT_THROW(PlateSpace(unit_grid(Shape::quadrilateral, 2)), Error);
  Mesh collapsed = unit_grid(Shape::triangle, 2);
  move_nodes(collapsed, [](const Point& p) { return Point{p.x, 0}; });
  EXPECT_THROW(PlateSpace{collapsed}, Error);
}

}  // namespace
}  // namespace acmg::fem
