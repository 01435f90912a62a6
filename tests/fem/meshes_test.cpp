#include <gmock/gmock.h>

#include <set>

#include "core/error.hpp"
#include "fixtures.hpp"
#include "linalg/galerkin.hpp"
#include "linalg/product.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/refinement.hpp"

namespace acmg::fem {
namespace {

void expect_unit_box(const Mesh& mesh) {
  EXPECT_NEAR(volume_of(mesh), 1, 1e-12);
  if (mesh.dimension > 1) EXPECT_NEAR(surface_of(mesh), 2 * mesh.dimension, 1e-12);
}

std::set<std::size_t> node_counts(const Mesh& mesh) {
  std::set<std::size_t> counts;
  for (Index e = 0; e < mesh.elements.size(); ++e) counts.insert(mesh.elements[e].size());
  return counts;
}

/// Each element as the positions of its nodes, so that numbering does not matter.
auto geometry_of(const Mesh& mesh) {
  std::set<std::set<std::array<double, 3>>> elements;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    std::set<std::array<double, 3>> corners;
    for (const Index node : mesh.elements[e]) {
      const Point p = position(mesh, node);
      corners.insert({p.x, p.y, p.z});
    }
    elements.insert(corners);
  }
  return elements;
}

TEST(Grids, FillTheUnitBoxBeforeAndAfterRefinement) {
  for (const Shape shape : every_shape) {
    SCOPED_TRACE(static_cast<int>(shape));
    expect_unit_box(unit_grid(shape, 3));
    expect_unit_box(refine(unit_grid(shape, 2)).mesh);
  }
}

TEST(Grids, RefuseSizesOutOfRange) {
  EXPECT_THROW(unit_grid(Shape::triangle, 0), Error);
  EXPECT_THROW(unit_grid(Shape::tetrahedron, 2000), Error);
  EXPECT_THROW(unit_grid(Shape::line, INT32_MAX), Error);
}

TEST(RandomMeshes, AreConformingWithNoInvertedElement) {
  for (const int dimension : {2, 3}) {
    for (const auto elements :
         {RandomElements::simplices, RandomElements::cells, RandomElements::mixed}) {
      for (std::uint32_t seed = 0; seed < 6; ++seed) {
        SCOPED_TRACE(seed);
        expect_unit_box(random_mesh({dimension, dimension == 2 ? 20 : 6, elements, seed}));
      }
    }
  }
}

TEST(RandomMeshes, MixKindsAndFollowTheirSeed) {
  using ::testing::ElementsAre;
  EXPECT_THAT(node_counts(random_mesh({2, 8, RandomElements::mixed})), ElementsAre(3, 4));
  EXPECT_THAT(node_counts(random_mesh({3, 6, RandomElements::mixed})), ElementsAre(4, 5, 8));
  EXPECT_TRUE(random_mesh({.seed = 3}).elements.items == random_mesh({.seed = 3}).elements.items);
  EXPECT_FALSE(geometry_of(random_mesh({.seed = 3})) == geometry_of(random_mesh({.seed = 4})));
}

TEST(Shuffle, ChangesOnlyTheNumbering) {
  const Mesh mesh = unit_grid(Shape::tetrahedron, 2);
  const ShuffledMesh shuffled = shuffle(mesh, 5);
  EXPECT_FALSE(shuffled.mesh.elements.items == mesh.elements.items);
  EXPECT_TRUE(geometry_of(shuffled.mesh) == geometry_of(mesh));
  for (Index node = 0; node < mesh.nodes; ++node) {
    EXPECT_TRUE(position(shuffled.mesh, shuffled.new_node[node]) == position(mesh, node));
  }
}

TEST(Refinement, OfAGridIsTheGridOfHalfTheSpacing) {
  for (const Shape shape : std::span(every_shape).first(6)) {
    EXPECT_TRUE(geometry_of(refine(refine(unit_grid(shape, 1)).mesh).mesh) ==
                geometry_of(unit_grid(shape, 4)))
        << static_cast<int>(shape);
  }
}

/// Refining a mesh whose further coordinates are the unit vectors gives the interpolation in them.
Csr interpolation_from(Mesh coarse) {
  Table wide = Table::zeros(coarse.nodes, 3 + coarse.nodes);
  for (Index node = 0; node < coarse.nodes; ++node) {
    std::ranges::copy(coarse.coordinates[node], wide[node].begin());
    wide[node][3 + node] = 1;
  }
  coarse.coordinates = wide;
  const Table fine = refine(coarse).mesh.coordinates;
  std::vector<Triplet> weights;
  for (Index i = 0; i < fine.rows; ++i) {
    for (Index j = 0; j < coarse.nodes; ++j) {
      if (fine[i][3 + j] != 0) weights.push_back({i, j, fine[i][3 + j]});
    }
  }
  return csr_from_triplets(fine.rows, coarse.nodes, weights);
}

TEST(Refinement, NestsTheParentsSpace) {
  const ScalarEquation equation{.reaction = constant(3)};
  for (const Mesh& coarse : {random_mesh({2, 5}), random_mesh({3, 3}),
                             unit_grid(Shape::hexahedron, 2), unit_grid(Shape::prism, 2)}) {
    const Refinement fine = refine(coarse);
    const Csr galerkin =
        galerkin_product(assemble_scalar(fine.mesh, equation).matrix, interpolation_from(coarse));
    EXPECT_LT(matrix_distance(galerkin, assemble_scalar(coarse, equation).matrix), 1e-12);
    EXPECT_EQ(std::ranges::count(fine.parent, 1), 1 << coarse.dimension);
  }
}

TEST(Refinement, KeepsMixedMeshesConformingAndRefusesSecondOrder) {
  const Mesh mesh = random_mesh({3, 3, RandomElements::mixed});
  EXPECT_NEAR(surface_of(refine(mesh).mesh), 6, 1e-12);
  EXPECT_THROW(refine(second_order(mesh)), Error);
}

TEST(Boundary, IgnoresRepeatedElementsAndFixesUnusedNodes) {
  Mesh mesh = unit_grid(Shape::triangle, 4);
  const std::vector<Index> corner(mesh.elements[0].begin(), mesh.elements[0].end());
  mesh.elements.push_back(corner);
  add_node(mesh, {5, 5});
  EXPECT_EQ(boundary_facets(mesh).size(), 16);
  EXPECT_EQ(std::ranges::count(fixed_nodes(mesh, everywhere), 1), 17);
  EXPECT_EQ(std::ranges::count(fixed_nodes(mesh, [](const Point&) { return false; }), 1), 1);
}

TEST(Boundary, AnchorsOnlyTheBodiesThatAreFree) {
  const Mesh strips = select_elements(unit_grid(Shape::quadrilateral, 5), [](const Point& p) {
    return static_cast<int>(5 * p.x) % 2 == 0;
  });
  Buffer<char> fixed = fixed_nodes(strips, [](const Point& p) { return p.x == 0; });
  EXPECT_TRUE(anchor_free_bodies(strips, fixed));
  EXPECT_EQ(std::ranges::count(fixed, 1), 6 + 2);
  EXPECT_FALSE(anchor_free_bodies(strips, fixed));
}

}  // namespace
}  // namespace acmg::fem
