#include <gtest/gtest.h>

#include "linalg/vectors.hpp"
#include "support/direct_solution.hpp"
#include "support/grid_operators.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/thin_walls.hpp"
#include "tools/gallery/contact.hpp"
#include "tools/gallery/gallery.hpp"

namespace acmg::gallery {
namespace {

TEST(Roof, SagsAsScordelisAndLoFound) {
  constexpr Index cells = 20;
  const System roof = make_system("roof", {.size = cells});
  const Buffer<double> x = test::direct_solution(roof.matrix, roof.rhs);
  // At the middle of a free edge; the value is MacNeal and Harder's.
  EXPECT_NEAR(x[cells / 2 * 6 + 2], -0.3024, 0.008);
}

TEST(Frame, BendsAsATimoshenkoCantilever) {
  const Mesh mesh = fem::unit_grid(fem::Shape::line, 3);
  constexpr double side = 0.1;
  fem::LinearSystem system = fem::assemble_frame(mesh, {1, 0.3, side, {}});
  system.rhs[3 * 6 + 2] = 1;
  fem::constrain(system, tabulate<char>(24, [](Index i) { return i < 6; }), filled(24, 0.0),
                 fem::Columns::eliminated);
  const Buffer<double> x = test::direct_solution(system.matrix, system.rhs);
  const double rigidity = std::pow(side, 4) / 12;
  EXPECT_NEAR(x[3 * 6 + 2], 1 / (3 * rigidity) + 2.6 / (5.0 / 6 * side * side), 1e-4);
  EXPECT_NEAR(x[3 * 6 + 4], -1 / (2 * rigidity), 1e-4);
}

TEST(Contact, ResistsAGapButNoSliding) {
  const Mesh mesh = make_mesh("contact", {.size = 3});
  const auto second_moved_along = [&](int axis) {
    return tabulate<double>(3 * mesh.nodes, [&](Index i) {
      return fem::position(mesh, i / 3).y + (i / 3 >= 64 && i % 3 == axis ? 1 : 0);
    });
  };
  EXPECT_GT(max_norm(grid::times(gaps_between(mesh, 1).matrix, second_moved_along(0))), 0.1);
  EXPECT_LT(max_norm(grid::times(gaps_between(mesh, 1).matrix, second_moved_along(1))), 1e-12);
  EXPECT_GT(max_norm(grid::times(gaps_between(mesh, 3).matrix, second_moved_along(1))), 0.1);
}

}  // namespace
}  // namespace acmg::gallery
