#include <gmock/gmock.h>

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/dijkstra_shortest_paths.hpp>
#include <map>

#include "mesh/faces.hpp"
#include "mesh/shape.hpp"
#include "mesh/shortest_paths.hpp"
#include "support/mesh_edits.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/refinement.hpp"

namespace acmg::test {
namespace {

using fem::Shape;
using testing::ElementsAre;

constexpr std::array all_shapes{Shape::line,        Shape::triangle,   Shape::quadrilateral,
                                Shape::tetrahedron, Shape::hexahedron, Shape::prism,
                                Shape::pyramid};

Mesh mixed_mesh(int dimension) {
  return fem::random_mesh(
      {.dimension = dimension, .cells = 5, .elements = fem::RandomElements::mixed});
}

/// From the reference shapes' facets, which rely on the order of nodes.
Lists neighbours_by_facets(const Mesh& mesh) {
  std::map<std::vector<Index>, std::vector<Index>> owners;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    for (std::vector<Index> facet : fem::facets_of(mesh, e)) {
      std::ranges::sort(facet);
      owners[facet].push_back(e);
    }
  }
  Lists pairs;
  std::vector<std::vector<Index>> neighbours(mesh.elements.size());
  for (const auto& [facet, elements] : owners) {
    if (elements.size() != 2) continue;
    neighbours[elements[0]].push_back(elements[1]);
    neighbours[elements[1]].push_back(elements[0]);
  }
  for (auto& list : neighbours) {
    std::ranges::sort(list);
    pairs.push_back(list);
  }
  return pairs;
}

TEST(Cells, InferTheDimensionOfEveryKindAndOrder) {
  for (const Shape shape : all_shapes) {
    const Mesh linear = fem::unit_grid(shape, 3);
    for (const Mesh& mesh : {linear, fem::second_order(linear),
                             fem::second_order(linear, fem::SecondOrder::serendipity)}) {
      EXPECT_EQ(cells_of(bare(scrambled(mesh, 1))).dimension, linear.dimension)
          << mesh.elements[0].size() << " nodes";
    }
  }
}

TEST(Cells, LeaveOutRepeatsBoundaryCellsAndMissingNodes) {
  const Cells cells = cells_of(
      mesh_of({{1, 0}, {0, 1, 2}, {2, 1, 0}, {none, none}, {1, 3, 3, 2}, {3, none, 2}, {4}}));
  EXPECT_THAT(cells.element, ElementsAre(1, 4, 6));
  EXPECT_THAT(cells.cell_of, ElementsAre(0, 0, 0, none, 1, 1, 2));
  EXPECT_THAT(cells.nodes.items, ElementsAre(0, 1, 2, 1, 3, 2, 4));
}

TEST(Faces, AreFoundInAnyOrderOfNodesAndOfElements) {
  for (const Mesh& linear : {mixed_mesh(2), mixed_mesh(3), fem::unit_grid(Shape::prism, 3)}) {
    const Lists expected = neighbours_by_facets(linear);
    for (const Mesh& mesh : {linear, fem::second_order(linear)}) {
      const Lists found = face_neighbours(cells_of(bare(scrambled(mesh, 2))));
      EXPECT_EQ(found.start, expected.start);
      EXPECT_EQ(found.items, expected.items);
    }
  }
}

TEST(Faces, OfThreeCellsJoinNone) {
  EXPECT_TRUE(face_neighbours(cells_of(book(3))).items.empty());
}

TEST(Faces, AreFoundAroundAHub) {
  EXPECT_EQ(face_neighbours(cells_of(fan(1000))).items.size(), 2000U);
}

TEST(Faces, WithNoNeighbourAreTheSidesOfTheBox) {
  for (const Mesh& mesh : {mixed_mesh(2), mixed_mesh(3), fem::unit_grid(Shape::prism, 3)}) {
    const Cells cells = cells_of(bare(scrambled(mesh, 3)));
    const auto found = boundary_nodes(cells, face_neighbours(cells));
    for (Index node = 0; node < mesh.nodes; ++node) {
      const auto is_extreme = [](double x) { return x == 0 || x == 1; };
      EXPECT_EQ(found[node] != 0, std::ranges::any_of(mesh.coordinates[node], is_extreme));
    }
  }
}

TEST(Measure, AddsUpToTheVolumeOfAShearedBox) {
  for (const Shape shape : all_shapes) {
    Mesh mesh = scrambled(fem::unit_grid(shape, 2), 4);
    fem::move_nodes(mesh, [](const Point& p) {
      return Point{3 * p.x + p.y - p.z, p.y + 2 * p.z, p.z};
    });
    double volume = 0;
    for (Index e = 0; e < mesh.elements.size(); ++e) {
      volume += measure(mesh.coordinates, mesh.elements[e], mesh.dimension);
    }
    EXPECT_NEAR(volume, 3, 1e-12) << mesh.elements[0].size() << " nodes";
  }
}

TEST(Shapes, ListEachMidpointOnceAsTheMeanOfItsVertices) {
  for (const ReferenceShape& shape : reference_shapes()) {
    EXPECT_EQ(&reference_shape(shape.shape), &shape);
    if (shape.dimension == 3) {
      EXPECT_EQ(shape.vertex_count() - shape.edges + count_of(shape.facets), 2) << "Euler";
    }
    for (int m = 0; m < count_of(shape.midpoints); ++m) {
      const std::vector<int> around = shape.vertices_around(shape.midpoints[m]);
      EXPECT_EQ(around.size() == 2, m < shape.edges);
      EXPECT_EQ(mean_of(around, [&](int v) { return shape.vertices[v]; }),
                shape.at(shape.midpoints[m]));
      EXPECT_EQ(shape.node_at(shape.midpoints[m]), shape.vertex_count() + m);
    }
  }
}

TEST(Lattice, TellsStructuredMeshesFromOthers) {
  for (const Shape shape :
       {Shape::triangle, Shape::quadrilateral, Shape::tetrahedron, Shape::hexahedron}) {
    EXPECT_EQ(lattice_share(bare(fem::shuffle(fem::unit_grid(shape, 4), 1).mesh)), 1);
  }
  EXPECT_LT(lattice_share(fem::random_mesh({.dimension = 3, .cells = 6})), 0.3);
}

TEST(ShortestPaths, AgreeWithDijkstraOnTheWholeGraphSearchAfterSearch) {
  WeightedGraph graph{face_neighbours(cells_of(mixed_mesh(3))), {}};
  std::mt19937 random(1);
  for (std::size_t k = 0; k < graph.neighbours.items.size(); ++k) {
    graph.length.push_back(1 + static_cast<double>(random() % 9));
  }
  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property,
                        boost::property<boost::edge_weight_t, double>>
      copy(graph.neighbours.size());
  for (Index v = 0; v < graph.neighbours.size(); ++v) {
    for (Index k = graph.neighbours.start[v]; k < graph.neighbours.start[v + 1]; ++k) {
      boost::add_edge(v, graph.neighbours.items[k], graph.length[k], copy);
    }
  }
  ShortestPaths paths;
  for (const Index source : {0, 17, 99}) {
    std::vector<double> expected(graph.neighbours.size());
    boost::dijkstra_shortest_paths(copy, source, boost::distance_map(expected.data()));
    const Indices reached = paths.search(graph, {&source, 1}, [](Index, Index) { return true; });
    ASSERT_EQ(reached.size(), expected.size());
    for (const Index vertex : reached) EXPECT_EQ(paths.distance(vertex), expected[vertex]);
    EXPECT_TRUE(std::ranges::is_sorted(reached, {}, [&](Index v) { return expected[v]; }));

    const auto first_step_only = [=](Index from, Index) { return from == source; };
    EXPECT_EQ(paths.search(graph, {&source, 1}, first_step_only).size(),
              graph.neighbours[source].size() + 1);
  }
}

}  // namespace
}  // namespace acmg::test
