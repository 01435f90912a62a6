#include <gmock/gmock.h>

#include <map>
#include <numbers>
#include <numeric>
#include <set>

#include "coarsening/corner/cell_graph.hpp"
#include "coarsening/corner/mesh_coarsenings.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "support/mesh_edits.hpp"
#include "support/property.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/fem/scalar_equation.hpp"

namespace acmg::test {
namespace {

using fem::Shape;
using Set = std::set<Index>;

constexpr CoarseningLimits down_to_ten{10, 25};

/// A unit spring between each two nodes of each element.
Csr spring_matrix(const Mesh& mesh) {
  std::vector<Triplet> entries;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    for (const Index i : mesh.elements[e]) {
      for (const Index j : mesh.elements[e]) {
        if (i != j && i != none && j != none)
          entries.insert(entries.end(), {{i, i, 1}, {i, j, -1}});
      }
    }
  }
  return csr_from_triplets(mesh.nodes, mesh.nodes, entries);
}

std::map<Index, double> row_of(const Csr& a, Index row) {
  std::map<Index, double> entries;
  for (Index k = a.start[row]; k < a.start[row + 1]; ++k) entries[a.column[k]] = a.value[k];
  return entries;
}

/// A chain of steps, followed in terms of the finest mesh and with none of the product's topology.
class ChainCheck {
 public:
  explicit ChainCheck(const Mesh& mesh)
      : mesh_(mesh),
        elements_at_(invert(mesh.elements, mesh.nodes)),
        macroelement_(mesh.elements.size()),
        mesh_node_(mesh.nodes) {
    std::iota(macroelement_.begin(), macroelement_.end(), 0);
    std::iota(mesh_node_.begin(), mesh_node_.end(), 0);
  }

  /// The first invariant that the next step breaks, or nothing.
  std::string violation(const GivenLevel& step, Index face_nodes) {
    for (Index e = 0; e < mesh_.elements.size(); ++e) {
      if (macroelement_[e] != none) macroelement_[e] = step.macroelement_of.at(macroelement_[e]);
      const bool has_node =
          std::ranges::any_of(mesh_.elements[e], [](Index i) { return i != none; });
      if (has_node != (macroelement_[e] != none)) return "no partition";
    }
    const Lists members = group_by_label(macroelement_, std::ranges::max(macroelement_) + 1);
    for (Index m = 0; m < members.size(); ++m) {
      if (!is_connected(members[m], face_nodes)) return "a macroelement is empty or in pieces";
    }
    if (step.prolongation.rows != count_of(mesh_node_)) return "the steps do not chain";
    for (Index row = 0; row < step.prolongation.rows; ++row) {
      if (std::string found = row_violation(step, row); !found.empty()) return found;
    }
    Buffer<Index> coarse_nodes;
    for (const Index row : step.coarse_rows) {
      const std::map<Index, double> identity{{count_of(coarse_nodes), 1}};
      if (row_of(step.prolongation, row) != identity) return "P is not 1 at a coarse node";
      coarse_nodes.push_back(mesh_node_[row]);
    }
    mesh_node_ = coarse_nodes;
    return "";
  }

 private:
  [[nodiscard]] bool is_connected(Indices members, Index face_nodes) const {
    Set left(members.begin(), members.end());
    std::vector<Index> found;
    const auto size = [&](Index e) { return mesh_.elements[e].size(); };
    if (!members.empty()) found.push_back(std::ranges::max(members, {}, size));
    while (!found.empty()) {
      const Index element = found.back();
      found.pop_back();
      left.erase(element);
      std::map<Index, Index> shared;
      for (const Index node : mesh_.elements[element]) {
        for (const Index other : node == none ? Indices{} : elements_at_[node]) {
          if (++shared[other] == face_nodes && left.erase(other) == 1) found.push_back(other);
        }
      }
    }
    return !members.empty() && left.empty();
  }

  [[nodiscard]] std::string row_violation(const GivenLevel& step, Index row) const {
    const Indices elements = elements_at_[mesh_node_[row]];
    Set around;
    for (const Index e : elements) around.insert(macroelement_[e]);
    double sum = 0;
    for (const auto& [column, weight] : row_of(step.prolongation, row)) {
      const auto is_around = [&](Index e) { return around.contains(macroelement_[e]); };
      if (std::ranges::none_of(elements_at_[mesh_node_[step.coarse_rows[column]]], is_around)) {
        return "a weight on a coarse node of another macroelement";
      }
      if (!(weight > 0)) return "a weight is not positive";
      sum += weight;
    }
    const bool is_coupled =
        std::ranges::any_of(elements, [&](Index e) { return distinct_nodes(e) > 1; });
    return is_coupled && std::abs(sum - 1) > 1e-14 ? "a row does not sum to 1" : "";
  }

  [[nodiscard]] std::size_t distinct_nodes(Index element) const {
    Set nodes(mesh_.elements[element].begin(), mesh_.elements[element].end());
    return nodes.size() - nodes.count(none);
  }

  const Mesh& mesh_;
  Lists elements_at_;
  Buffer<Index> macroelement_;  ///< of each element, on the current level
  Buffer<Index> mesh_node_;     ///< of each node of the current level
};

/// Macroelements must be connected through faces of at least `face_nodes` nodes.
std::string chain_violation(const Mesh& mesh, const std::vector<GivenLevel>& steps,
                            Index face_nodes) {
  ChainCheck check(mesh);
  for (const GivenLevel& step : steps) {
    if (std::string found = check.violation(step, face_nodes); !found.empty()) return found;
  }
  return "";
}

Mesh drawn_conforming_mesh() {
  const int dimension = draw(2, 3);
  return fem::random_mesh({.dimension = dimension,
                           .cells = dimension == 2 ? draw(6, 20) : draw(4, 6),
                           .elements = static_cast<fem::RandomElements>(draw(0, 2)),
                           .seed = static_cast<std::uint32_t>(draw(0, 1000))});
}

TEST(Skew, IsOneForARegularPolygonAndABall) {
  using std::numbers::pi;
  using std::numbers::sqrt3;
  EXPECT_NEAR(skew({sqrt3 / 4, 3, 3}, 2), 1, 1e-14);
  EXPECT_NEAR(skew({4, 8, 4}, 2), 1, 1e-14);
  EXPECT_NEAR(skew({1.5 * sqrt3, 6, 6}, 2), 1, 1e-14);
  EXPECT_NEAR(skew({9, 20, 4}, 2), 9.0 / 25, 1e-14);
  EXPECT_NEAR(skew({4 * pi / 3, 4 * pi, 100}, 3), 1, 1e-14);
}

TEST(Corner, KeepsTheInvariantsOnEveryLevelOfRandomMeshes) {
  expect_property(30, [] {
    Mesh mesh = drawn_conforming_mesh();
    const int dimension = mesh.dimension;
    if (dimension == 2 && draw(0, 2) == 2) mesh = fem::second_order(mesh);
    const Csr matrix = fem::assemble_scalar(mesh, {.gauss_points = 3}).matrix;
    mesh = scrambled(draw(0, 1) == 1 ? bare(mesh) : mesh, draw(0, 1000));
    const auto steps = corner_coarsenings(mesh, matrix, down_to_ten, false);
    RC_ASSERT(!steps.empty());
    RC_ASSERT(steps.back().prolongation.columns <= 30);
    RC_ASSERT(chain_violation(mesh, steps, dimension) == "");
  });
}

TEST(Corner, KeepsTheInvariantsWithHolesGapsAndClutter) {
  expect_property(30, [] {
    std::mt19937 random(draw(0, 1000));
    const unsigned holes = draw(0, 40);
    Mesh mesh = fem::select_elements(drawn_conforming_mesh(),
                                     [&](const Point&) { return random() % 100 >= holes; });
    mesh = with_clutter(side_by_side(
        mesh, fem::unit_grid(mesh.dimension == 2 ? Shape::triangle : Shape::prism, 2)));
    fem::add_node(mesh, {});
    const Index gaps = draw(0, mesh.nodes / 4);
    std::ranges::replace_if(
        mesh.elements.items, [=](Index node) { return node < gaps; }, none);
    if (draw(0, 1) == 1) mesh = bare(mesh);
    const auto steps = corner_coarsenings(mesh, spring_matrix(mesh), down_to_ten, true);
    RC_ASSERT(chain_violation(mesh, steps, 1) == "");
  });
}

TEST(Corner, KeepsTheInvariantsOnArbitraryLists) {
  expect_property(200, [] {
    std::vector<std::vector<Index>> elements(draw(1, 25));
    const int nodes = draw(1, 40);
    for (auto& element : elements) {
      for (int k = draw(0, 10); k > 0; --k) element.push_back(draw(none, nodes));
    }
    const Mesh mesh = mesh_of(elements, draw(0, 3));
    const auto steps = corner_coarsenings(mesh, spring_matrix(mesh), {0, 25}, true);
    RC_ASSERT(chain_violation(mesh, steps, 1) == "");
  });
}

TEST(Corner, KeepsTheInvariantsOnDegenerateMeshes) {
  Mesh collapsed = fem::unit_grid(Shape::tetrahedron, 4);
  std::ranges::fill(collapsed.coordinates.values, 1.0);
  Mesh flat = fem::unit_grid(Shape::hexahedron, 4);
  fem::move_nodes(flat, [](const Point& p) { return Point{p.x, p.y, 0}; });
  const Mesh strip = fem::select_elements(fem::unit_grid(Shape::triangle, 60),
                                          [](const Point& p) { return p.y < 1.0 / 60; });
  for (const Mesh& mesh : {collapsed, flat, strip, fan(600), fem::unit_grid(Shape::line, 50),
                           fem::unit_grid(Shape::hexahedron, 1)}) {
    const auto steps = corner_coarsenings(mesh, spring_matrix(mesh), {0, 25}, true);
    EXPECT_FALSE(steps.empty()) << mesh.nodes << " nodes";
    EXPECT_EQ(chain_violation(mesh, steps, 1), "") << mesh.nodes << " nodes";
    for (const GivenLevel& step : steps)
      EXPECT_THAT(step.restriction_scale, testing::Each(testing::Gt(0)));
  }
}

TEST(Corner, MakesNoStepWhereNothingCoarsens) {
  std::vector<Index> everything(300);
  std::iota(everything.begin(), everything.end(), 0);
  for (const Mesh& mesh : {Mesh{}, mesh_of({{0, 1, 2}}), book(20000), mesh_of({everything})}) {
    EXPECT_TRUE(corner_coarsenings(mesh, spring_matrix(mesh), {0, 25}, false).empty());
  }
}

TEST(Corner, InterpolatesMultilinearlyInsideAStructuredMesh) {
  for (const Shape shape : {Shape::quadrilateral, Shape::hexahedron}) {
    const Mesh mesh = scrambled(fem::shuffle(fem::unit_grid(shape, 8), 1).mesh, 2);
    const GivenLevel step =
        corner_coarsenings(bare(mesh), spring_matrix(mesh), {0, 1}, false).at(0);
    const GivenLevel exact = refined_coarsenings(mesh, {0, 1}).at(0);
    for (Index node = 0; node < mesh.nodes; ++node) {
      const auto is_near_side = [](double x) { return x < 0.2 || x > 0.8; };
      if (std::ranges::any_of(mesh.coordinates[node], is_near_side)) continue;
      std::map<Index, double> difference;
      for (const auto& [j, w] : row_of(step.prolongation, node))
        difference[step.coarse_rows[j]] += w;
      for (const auto& [j, w] : row_of(exact.prolongation, node))
        difference[exact.coarse_rows[j]] -= w;
      for (const auto& [j, w] : difference) ASSERT_NEAR(w, 0, 1e-15);
    }
  }
}

/// Blocks of 2 x 2 rectangles, whose widths along x are 2 and 3 in turn.
Mesh uneven_grid() {
  Mesh mesh = fem::unit_grid(Shape::quadrilateral, 8);
  fem::move_nodes(mesh, [](const Point& p) {
    const long column = std::lround(8 * p.x);
    return Point{2.5 * static_cast<double>(column) - (column % 2 == 1 ? 0.5 : 0), 20 * p.y, 0};
  });
  return mesh;
}

TEST(Corner, WeighsByInverseDistance) {
  const Mesh mesh = uneven_grid();
  const GivenLevel step = corner_coarsenings(mesh, spring_matrix(mesh), {0, 1}, false).at(0);
  const auto weight = [&](Index x, Index y, Index corner_x, Index corner_y) {
    const auto coarse = std::ranges::find(step.coarse_rows, 9 * corner_y + corner_x);
    return row_of(step.prolongation,
                  9 * y + x)[static_cast<Index>(coarse - step.coarse_rows.begin())];
  };
  EXPECT_DOUBLE_EQ(weight(3, 4, 2, 4), 0.6);
  EXPECT_DOUBLE_EQ(weight(3, 4, 4, 4), 0.4);
  const double near = 1 / std::hypot(2, 2.5);
  const double far = 1 / std::hypot(3, 2.5);
  EXPECT_DOUBLE_EQ(weight(3, 3, 2, 2), near / (2 * near + 2 * far));
  EXPECT_DOUBLE_EQ(weight(3, 3, 4, 4), far / (2 * near + 2 * far));
}

TEST(Corner, InterpolatesTheBoundaryFromTheBoundaryAlone) {
  expect_property(15, [] {
    const Mesh mesh = drawn_conforming_mesh();
    const auto on_boundary = [&](Index node) {
      return std::ranges::any_of(mesh.coordinates[node], [](double x) { return x == 0 || x == 1; });
    };
    const GivenLevel step =
        corner_coarsenings(bare(mesh), spring_matrix(mesh), {0, 1}, false).at(0);
    for (Index node = 0; node < mesh.nodes; ++node) {
      for (const auto& entry : row_of(step.prolongation, node)) {
        RC_ASSERT(!on_boundary(node) || on_boundary(step.coarse_rows[entry.first]));
      }
    }
  });
}

TEST(Corner, SigmaRestrictsTheFineAreasToTheCoarseAreas) {
  const Mesh mesh = fem::random_mesh({.cells = 12});
  const Csr matrix = spring_matrix(mesh);
  const GivenLevel step = corner_coarsenings(mesh, matrix, {0, 1}, true).at(0);
  // The load of a unit source is a third of the area around each node.
  const auto unit = [](const Point&) { return 1.0; };
  const Buffer<double> fine_areas = fem::assemble_scalar(mesh, {.source = unit}).rhs;
  Buffer<double> restricted(step.prolongation.columns);
  multiply(transpose(step.prolongation), fine_areas, restricted);

  std::map<Index, double> areas;
  std::map<Index, Set> corners;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices nodes = mesh.elements[e];
    const auto side = [&](int k) {
      return fem::position(mesh, nodes[k]) - fem::position(mesh, nodes[0]);
    };
    areas[step.macroelement_of[e]] += norm(cross(side(1), side(2))) / 2;
    for (Index j = 0; j < count_of(step.coarse_rows); ++j) {
      if (std::ranges::count(nodes, step.coarse_rows[j]) == 1)
        corners[step.macroelement_of[e]].insert(j);
    }
  }
  std::vector<double> coarse_areas(restricted.size());
  for (const auto& [macroelement, own] : corners) {
    for (const Index j : own) coarse_areas[j] += areas[macroelement] / count_of(own);
  }
  for (Index j = 0; j < count_of(restricted); ++j) {
    EXPECT_NEAR(step.restriction_scale[j] * restricted[j], coarse_areas[j], 1e-14);
  }
  EXPECT_TRUE(corner_coarsenings(mesh, matrix, {0, 1}, false).at(0).restriction_scale.empty());
}

TEST(Corner, GivesTheSameBitsOnAnyNumberOfThreads) {
  const Mesh mesh = fem::random_mesh({.cells = 70});
  const Csr matrix = fem::assemble_scalar(mesh, {.gauss_points = 1}).matrix;
  const auto last_step = [&](int threads) {
    const ThreadScope scope(threads);
    return corner_coarsenings(mesh, matrix, {200, 25}, true).back();
  };
  const GivenLevel one = last_step(1);
  const GivenLevel three = last_step(3);
  EXPECT_EQ(one.prolongation.column, three.prolongation.column);
  EXPECT_EQ(one.prolongation.value, three.prolongation.value);
  EXPECT_EQ(one.restriction_scale, three.restriction_scale);
}

}  // namespace
}  // namespace acmg::test
