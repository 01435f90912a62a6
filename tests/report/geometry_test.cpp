#include <gmock/gmock.h>

#include <algorithm>
#include <random>
#include <set>

#include "core/parallel.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/report/cells.hpp"
#include "tools/report/mesh_scene.hpp"
#include "tools/report/pictures.hpp"

namespace acmg {
namespace {

using Edges = std::set<std::pair<Index, Index>>;

/// The same mesh as a table of elements would give it: no dimension, and nodes in any order.
Mesh scrambled(Mesh mesh) {
  std::minstd_rand random(1);
  const auto first = mesh.elements.items.begin();
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    std::shuffle(first + mesh.elements.start[e], first + mesh.elements.start[e + 1], random);
  }
  mesh.dimension = 0;
  return mesh;
}

/// Gmsh and VTK join the corners of a first-order element alike.
Edges edges_of(Indices corners, int dimension) {
  const std::size_t count = corners.size();
  const std::size_t base = dimension == 2 ? count : (count < 6 ? count - 1 : count / 2);
  Edges edges;
  const auto join = [&](std::size_t a, std::size_t b) {
    edges.insert(std::minmax(corners[a], corners[b]));
  };
  for (std::size_t k = 0; k < base; ++k) {
    join(k, (k + 1) % base);
    if (count == base + 1) join(k, base);
    if (count != 2 * base) continue;
    join(k, base + k);
    join(base + k, base + (k + 1) % base);
  }
  return edges;
}

/// `mesh` has the elements of `linear`, of the same or a higher order.
void expect_cells_recovered(const Mesh& linear, const Mesh& mesh) {
  const Mesh unordered = scrambled(mesh);
  ASSERT_EQ(cell_dimension(unordered), linear.dimension);
  for (Index e = 0; e < linear.elements.size(); ++e) {
    const Cell cell = cell_of(unordered, linear.dimension, e);
    ASSERT_EQ(edges_of(cell.corners, linear.dimension),
              edges_of(linear.elements[e], linear.dimension))
        << "element " << e << " of " << mesh.elements[e].size() << " nodes";
  }
}

double signed_area(const PlaneMesh& mesh, const Lists& loops) {
  double area = 0;
  for (Index k = 0; k < loops.size(); ++k) {
    const Indices loop = loops[k];
    for (std::size_t i = 0; i < loop.size(); ++i) {
      area += cross(mesh.points[loop[i]], mesh.points[loop[(i + 1) % loop.size()]]).z / 2;
    }
  }
  return area;
}

TEST(Cells, RecoverTheirEdgesFromScrambledNodesOfAnyShapeAndOrder) {
  using fem::RandomElements;
  std::vector<Mesh> meshes{fem::unit_grid(fem::Shape::prism, 3)};
  for (const int dimension : {2, 3}) {
    for (const auto kind :
         {RandomElements::simplices, RandomElements::cells, RandomElements::mixed}) {
      meshes.push_back(fem::random_mesh({.dimension = dimension, .cells = 4, .elements = kind}));
    }
  }
  for (Mesh& mesh : meshes) {
    for (int pass = 0; pass < 2; ++pass) {
      expect_cells_recovered(mesh, mesh);
      expect_cells_recovered(mesh, fem::second_order(mesh));
      expect_cells_recovered(mesh, fem::second_order(mesh, fem::SecondOrder::serendipity));
      fem::move_nodes(mesh, [](const Point& p) { return Point{p.x + p.y, p.y / 300, 5 * p.z}; });
    }
  }
}

TEST(Cells, OfACurvedShellAreSurfaces) {
  Mesh shell =
      fem::random_mesh({.cells = 8, .elements = fem::RandomElements::cells, .jitter = 0.1});
  Table space = Table::zeros(shell.nodes, 3);
  for (Index node = 0; node < shell.nodes; ++node) {
    const Point p = point_of(shell.coordinates, node);
    std::ranges::copy(std::array{std::cos(p.x), p.y, std::sin(p.x)}, space[node].begin());
  }
  shell.coordinates = space;
  expect_cells_recovered(shell, shell);
  EXPECT_FALSE(to_plane(shell));
}

TEST(Outline, EnclosesTheAreaOfAnySetOfElements) {
  const Mesh mesh = fem::random_mesh({.cells = 12, .elements = fem::RandomElements::mixed});
  const PlaneMesh plane = to_plane(scrambled(mesh)).value();
  EXPECT_NEAR(signed_area(plane, plane.polygons), 1, 1e-12);
  for (const Index step : {1, 2, 7}) {
    std::vector<Index> elements;
    Lists polygons;
    for (Index e = 0; e < mesh.elements.size(); e += step) {
      elements.push_back(e);
      polygons.push_back(plane.polygons[e]);
    }
    const Lists loops = outline(plane, elements);
    EXPECT_NEAR(signed_area(plane, loops), signed_area(plane, polygons), 1e-12);
    EXPECT_EQ(loops.items.size() == 48, step == 1);
  }
}

TEST(Pictures, ShowAPartOfAFineLevelAndAllOfACoarseOne) {
  const PlaneMesh plane = to_plane(fem::unit_grid(fem::Shape::quadrilateral, 96)).value();
  for (const Index side : {2, 16}) {
    const auto block = [=](Index e) { return e / 96 / side * (96 / side) + e % 96 / side; };
    const Picture picture =
        macroelement_picture(plane, {tabulate<Index>(96 * 96, block), {0}}, 500000);
    EXPECT_EQ(picture.is_part, side == 2);
    EXPECT_THAT(picture.svg, testing::StartsWith("<svg"));
  }
}

TEST(HtmlReport, StaysUnderFiveMegabytesForScatteredLabelsAndNoise) {
  const Mesh mesh = fem::unit_grid(fem::Shape::quadrilateral, 250);
  std::minstd_rand random(1);
  MeshScene view{&mesh, std::vector<LevelView>(6), {}, Table::zeros(mesh.nodes, 1)};
  for (double& error : view.error_estimate.values) error = static_cast<double>(random());
  for (LevelView& level : view.levels) {
    for (Index e = 0; e < mesh.elements.size(); ++e) level.macroelements.push_back(random() % 400);
  }
  const std::string page = html_report({}, {}, view);
  EXPECT_LT(page.size(), 5000000);
  EXPECT_THAT(page, testing::HasSubstr("A map of the error estimate"));
}

}  // namespace
}  // namespace acmg
