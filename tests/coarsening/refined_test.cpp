#include "coarsening/refined/refined.hpp"

#include <gmock/gmock.h>

#include <numbers>
#include <set>

#include "coarsening/corner/mesh_coarsenings.hpp"
#include "core/error.hpp"
#include "support/mesh_edits.hpp"
#include "support/property.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/refinement.hpp"

namespace acmg::test {
namespace {

using fem::RandomElements;
using fem::Shape;
using testing::HasSubstr;

constexpr CoarseningLimits all_levels{0, 25};
constexpr std::array refinable_shapes{Shape::line, Shape::triangle, Shape::quadrilateral,
                                      Shape::tetrahedron, Shape::hexahedron};

/// Its tetrahedra have their nodes in random order, so refining them takes any inner diagonal.
Mesh drawn_mesh(int dimension, bool with_pyramids) {
  const int last_kind = dimension == 2 || with_pyramids ? 2 : 1;
  return fem::random_mesh({.dimension = dimension,
                           .cells = draw(1, dimension == 2 ? 7 : 3),
                           .elements = static_cast<RandomElements>(draw(0, last_kind)),
                           .seed = static_cast<std::uint32_t>(draw(0, 1000))});
}

std::multiset<std::set<Index>> element_sets(const Lists& elements, Indices node_name) {
  std::multiset<std::set<Index>> sets;
  for (Index e = 0; e < elements.size(); ++e) {
    std::set<Index> nodes;
    for (const Index node : elements[e]) nodes.insert(node_name[node]);
    sets.insert(nodes);
  }
  return sets;
}

/// How far P misses the fine nodes' coordinates, given the parent nodes'.
double interpolation_error(const ParentMesh& parent, const Table& coordinates) {
  const Csr p = refined_coarsening(parent).prolongation;
  double error = 0;
  for (Index i = 0; i < p.rows; ++i) {
    Point image;
    for (Index k = p.start[i]; k < p.start[i + 1]; ++k) {
      image += p.value[k] * point_of(coordinates, parent.fine_node[p.column[k]]);
    }
    error = std::max(error, norm(image - point_of(coordinates, i)));
  }
  return error;
}

/// Whether each node of each element takes only from the vertices of that element's parent.
bool parents_hold_their_children(const Mesh& fine, const ParentMesh& parent) {
  for (Index e = 0; e < fine.elements.size(); ++e) {
    const Indices vertices = parent.mesh.elements[parent.parent_of[e]];
    for (const Index node : fine.elements[e]) {
      for (const Index end : parent.parent_vertices[node]) {
        if (std::ranges::count(vertices, end) != 1) return false;
      }
    }
  }
  return true;
}

void assert_recovered(const Mesh& original, const fem::ShuffledMesh& fine, const Mesh& given) {
  const ParentSearch search = find_parent(given);
  RC_ASSERT(search.reason == "");
  const ParentMesh& parent = search.parent.value();
  RC_ASSERT(parent.mesh.dimension == original.dimension);
  RC_ASSERT(interpolation_error(parent, fine.mesh.coordinates) < 1e-14);
  RC_ASSERT(parents_hold_their_children(given, parent));
  const bool same_elements = element_sets(parent.mesh.elements, parent.fine_node) ==
                             element_sets(original.elements, fine.new_node);
  RC_ASSERT(same_elements);
}

TEST(Refined, RecoversRandomParentsFromShuffledConnectivityAlone) {
  expect_property(80, [] {
    const int dimension = draw(2, 3);
    Mesh original = drawn_mesh(dimension, false);
    if (draw(0, 1) == 1) original = side_by_side(original, drawn_mesh(dimension, false));
    const fem::ShuffledMesh fine = fem::shuffle(fem::refine(original).mesh, draw(0, 1000));
    const Mesh listed = draw(0, 1) == 1 ? with_clutter(fine.mesh) : fine.mesh;
    assert_recovered(original, fine, bare(scrambled(listed, draw(0, 1000))));
  });
}

TEST(Refined, FindsEveryLevelOfAStructuredMesh) {
  for (const Shape shape : refinable_shapes) {
    for (const auto& [cells, levels] : {std::pair(2, 1U), {6, 1U}, {8, 3U}, {12, 2U}}) {
      const Mesh mesh = scrambled(fem::shuffle(fem::unit_grid(shape, cells), 1).mesh, 2);
      const std::vector<GivenLevel> steps = refined_coarsenings(bare(mesh), all_levels);
      ASSERT_EQ(steps.size(), levels);
      EXPECT_EQ(steps.back().prolongation.columns, std::pow((cells >> levels) + 1, mesh.dimension));
      EXPECT_LT(interpolation_error(find_parent(bare(mesh)).parent.value(), mesh.coordinates),
                1e-14);
    }
  }
}

TEST(Refined, StopsAtTheLimits) {
  const Mesh mesh = fem::unit_grid(Shape::triangle, 16);
  EXPECT_EQ(refined_coarsenings(mesh, {0, 2}).size(), 2U);
  EXPECT_EQ(refined_coarsenings(mesh, {81, 25}).size(), 1U);
  EXPECT_EQ(refined_coarsenings(mesh, {mesh.nodes, 25}).size(), 0U);
}

TEST(Refined, KeepsTheElementsConventionSoThatTheParentCanBeRefinedAgain) {
  for (const Shape shape : refinable_shapes) {
    const Mesh mesh = fem::shuffle(fem::unit_grid(shape, 4), 3).mesh;
    EXPECT_EQ(fem::refine(find_parent(mesh).parent.value().mesh).mesh.nodes, mesh.nodes);
  }
}

TEST(Refined, PassesOverNodesInNoElement) {
  Mesh mesh = fem::unit_grid(Shape::quadrilateral, 2);
  const Index unused = fem::add_node(mesh, {5, 5, 0});
  const ParentMesh parent = find_parent(mesh).parent.value();
  EXPECT_THAT(parent.fine_node, testing::ElementsAre(0, 2, 6, 8));
  EXPECT_TRUE(parent.parent_vertices[unused].empty());
}

TEST(Refined, ChoosesAmongTheParentsOfARingByItsCoordinates) {
  constexpr Index sectors = 8;
  Mesh ring{2, 0, {}, Table::zeros(0, 2)};
  for (Index k = 0; k < sectors; ++k) {
    const double angle = 2 * std::numbers::pi * k / sectors;
    for (const double radius : {1, 2}) {
      fem::add_node(ring, radius * Point{std::cos(angle), std::sin(angle), 0});
    }
    const Index next = (k + 1) % sectors;
    ring.elements.push_back(std::array{2 * k, 2 * k + 1, 2 * next + 1, 2 * next});
  }
  for (std::uint32_t seed = 0; seed < 10; ++seed) {
    const Mesh fine = fem::shuffle(fem::refine(ring).mesh, seed).mesh;
    EXPECT_LT(interpolation_error(find_parent(fine).parent.value(), fine.coordinates), 1e-14);
  }
}

TEST(Refined, MeasuresHowFarANodeIsOffItsMidpoint) {
  Mesh mesh = fem::unit_grid(Shape::triangle, 2);
  mesh.coordinates[1][0] += 0.05;
  const Buffer<double> offsets =
      midpoint_offsets(find_parent(mesh).parent.value(), mesh.coordinates);
  EXPECT_NEAR(offsets[1], 0.1, 1e-14);
  EXPECT_EQ(std::ranges::count(offsets, 0.0), mesh.nodes - 1);
}

TEST(Refined, FindsNoParentOnceAnElementIsMissing) {
  expect_property(40, [] {
    const Mesh whole = fem::refine(drawn_mesh(draw(2, 3), false)).mesh;
    const Index missing = draw(0, whole.elements.size() - 1);
    Mesh mesh{whole.dimension, whole.nodes, {}, whole.coordinates};
    for (Index e = 0; e < whole.elements.size(); ++e) {
      if (e != missing) mesh.elements.push_back(whole.elements[e]);
    }
    RC_ASSERT(!find_parent(mesh).parent.has_value());
  });
}

TEST(Refined, SaysWhyThereIsNoParent) {
  const auto reason = [](const Mesh& mesh) { return find_parent(mesh).reason; };
  for (const Shape shape : refinable_shapes) {
    EXPECT_THAT(reason(fem::unit_grid(shape, 5)), HasSubstr("parts of a larger element"));
  }
  EXPECT_THAT(reason(fem::random_mesh({})), HasSubstr("not one of the 4 parts"));
  EXPECT_THAT(reason(fem::random_mesh({.dimension = 3, .cells = 4})), HasSubstr("the 8 parts"));
  EXPECT_THAT(reason(fem::unit_grid(Shape::prism, 2)), HasSubstr("element 1, with 6 nodes"));
  EXPECT_THAT(reason(mesh_of({{0, 1, 2}, {2, none, 1}})),
              HasSubstr("element 2 has a node with no"));
  EXPECT_THAT(reason({}), HasSubstr("no element"));
  EXPECT_THAT(reason(fan(20000)), HasSubstr("parts"));
  EXPECT_THAT(reason(book(20000)), HasSubstr("parts"));
  try {
    refined_coarsenings(fem::random_mesh({}), all_levels);
    ADD_FAILURE() << "an unrefined mesh was accepted";
  } catch (const Error& error) {
    EXPECT_EQ(error.fault(), Fault::refused);
    EXPECT_THAT(error.what(), HasSubstr("use agglomeration=auto"));
  }
}

TEST(Refined, GivesAValidParentOrNoneForArbitraryLists) {
  expect_property(300, [] {
    std::vector<std::vector<Index>> elements(draw(1, 12));
    const int size = draw(1, 10);
    for (auto& element : elements) {
      for (int k = 0; k < size; ++k) element.push_back(draw(0, 2 * size));
    }
    const Mesh mesh = mesh_of(elements, draw(0, 3));
    const ParentSearch search = find_parent(mesh);
    RC_ASSERT(search.parent.has_value() == search.reason.empty());
    if (search.parent) RC_ASSERT(parents_hold_their_children(mesh, *search.parent));
  });
}

Mesh drawn_linear_mesh() {
  return draw(0, 4) == 4 ? fem::unit_grid(Shape::prism, draw(1, 3)) : drawn_mesh(draw(2, 3), true);
}

fem::ShuffledMesh drawn_second_order(const Mesh& linear) {
  return fem::shuffle(fem::second_order(linear, static_cast<fem::SecondOrder>(draw(0, 1))),
                      draw(0, 1000));
}

TEST(SecondOrder, FindsTheVerticesInAnyOrderOfNodesGivenCoordinates) {
  expect_property(60, [] {
    const Mesh linear = drawn_linear_mesh();
    const fem::ShuffledMesh fine = drawn_second_order(linear);
    assert_recovered(linear, fine, scrambled(fine.mesh, draw(0, 1000)));
  });
}

TEST(SecondOrder, FindsTheVerticesInAnyFixedOrderOfNodesWithoutCoordinates) {
  expect_property(30, [] {
    const Mesh linear = fem::unit_grid(refinable_shapes[draw(1, 4)], 3);
    const fem::ShuffledMesh fine = drawn_second_order(linear);
    Mesh reordered = bare(fine.mesh);
    const unsigned seed = draw(0, 1000);
    const auto size = count_of(reordered.elements[0]);
    for (auto first = reordered.elements.items.begin(); first != reordered.elements.items.end();
         first += size) {
      std::shuffle(first, first + size, std::mt19937(seed));
    }
    assert_recovered(linear, fine, reordered);
  });
}

TEST(SecondOrder, FindsAParentOfTheRightSizeWithNoHintAtAll) {
  expect_property(60, [] {
    const Mesh linear = drawn_linear_mesh();
    Mesh given = scrambled(drawn_second_order(linear).mesh, draw(0, 1000));
    given.coordinates = {};
    const ParentSearch search = find_parent(given);
    RC_ASSERT(search.reason == "");
    RC_ASSERT(search.parent->second_order);
    RC_ASSERT(search.parent->mesh.nodes == linear.nodes);
    RC_ASSERT(parents_hold_their_children(given, *search.parent));
  });
}

TEST(SecondOrder, GoesOnToTheParentsOfTheVertexMesh) {
  const Mesh mesh = fem::second_order(fem::unit_grid(Shape::tetrahedron, 4));
  EXPECT_EQ(refined_coarsenings(bare(mesh), all_levels).size(), 3U);
}

}  // namespace
}  // namespace acmg::test
