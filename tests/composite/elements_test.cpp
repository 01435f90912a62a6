// The recovered form on each kind of element, and on elastic solids.
#include "composite/improve.hpp"
#include "support/mesh_edits.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/elasticity.hpp"
#include "tools/fem/grid.hpp"

namespace acmg::test {
namespace {

using fem::RandomElements;
using fem::Shape;

/// An irregular plane mesh, drawn out into layers of uneven height.
Mesh prisms(Index cells) {
  const Mesh plane = fem::random_mesh({.cells = cells});
  Mesh mesh{3, 0, {}, Table::zeros(0, 3)};
  for (Index layer = 0; layer <= cells; ++layer) {
    const double z = (layer + 0.2 * std::sin(M_PI * layer * layer / cells)) / cells;
    for (Index node = 0; node < plane.nodes; ++node)
      fem::add_node(mesh, fem::position(plane, node) + Point{0, 0, z});
    for (Index e = 0; e < plane.elements.size() && layer > 0; ++e) {
      std::vector<Index> nodes;
      for (const Index level : {layer - 1, layer}) {
        for (const Index node : plane.elements[e]) nodes.push_back(level * plane.nodes + node);
      }
      mesh.elements.push_back(nodes);
    }
  }
  return mesh;
}

struct Kind {
  const char* name;
  std::function<Mesh()> mesh;
  double poisson, variable, strain;  ///< the table in docs/composite.md
};

Kind random_kind(const char* name, int dimension, RandomElements elements, double poisson,
                 double variable, double strain) {
  return {name,
          [=] {
            return fem::random_mesh({dimension, dimension == 2 ? 30 : 10, elements});
          },
          poisson, variable, strain};
}

class ElementKinds : public testing::TestWithParam<Kind> {};

TEST_P(ElementKinds, GainAsDocumentedAndEstimateTheError) {
  const Kind& kind = GetParam();
  const Mesh mesh = kind.mesh();
  for (const auto& [name, gain] :
       {std::pair{"poisson", kind.poisson}, {"variable", kind.variable}, {"strain", kind.strain}}) {
    const Improved result =
        improve(make_system(name, mesh, {.gauss_points = 3}), {{"load_rule", "consistent"}});
    EXPECT_GT(result.gain(), 0.95 * gain) << name;
    EXPECT_LT(norm(minus(result.estimate, result.plain_error)), 0.2 * norm(result.plain_error));
    EXPECT_EQ(result.warnings(), "") << name;
  }
}

TEST_P(ElementKinds, HoldAQuadraticExactlyWithTheirNodesInAnyOrder) {
  const auto quadratic = [](const gallery::JetPoint& p) {
    return p.x * p.y - 2 * p.y * p.y + 3 * p.z * (p.x + p.z);
  };
  System system =
      gallery::assemble_manufactured(GetParam().mesh(), {quadratic}, {.gauss_points = 3});
  const Mesh ordered = with_clutter(system.mesh);
  system.mesh = scrambled(ordered, 1);
  // Some of these pyramids are too flat to show their apex, so all are listed alike: backwards.
  for (Index e = 0; e < ordered.elements.size(); ++e) {
    if (ordered.elements[e].size() == 5)
      std::ranges::reverse_copy(ordered.elements[e],
                                &system.mesh.elements.items[ordered.elements.start[e]]);
  }
  Solver solver;
  CompositeProblem problem = problem_of(system);
  Buffer<double> defect(system.rhs.size());
  residual(system.matrix, system.rhs, system.exact, defect);
  EXPECT_LT(norm(minus(defect, composite_correction(solver, problem, system.exact))),
            1e-9 * norm(defect));
}

TEST_P(ElementKinds, TakeASourceOrFindIt) {
  const System system =
      make_system("poisson", GetParam().mesh(), {.load = fem::Load::lumped, .gauss_points = 2});
  const auto give = [&](auto& problem) { problem.set_source(system.source); };
  for (const Improved& result : {improve(system), improve(system, {}, give)}) {
    EXPECT_EQ(result.fact("load"), "lumped nodal values");
    EXPECT_GT(result.gain(), 10);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Recovered, ElementKinds,
    testing::Values(random_kind("triangles", 2, RandomElements::simplices, 400, 780, 660),
                    random_kind("quadrilaterals", 2, RandomElements::cells, 120, 83, 190),
                    random_kind("mixed2", 2, RandomElements::mixed, 350, 620, 530),
                    random_kind("tetrahedra", 3, RandomElements::simplices, 27, 50, 41),
                    random_kind("hexahedra", 3, RandomElements::cells, 28, 22, 37),
                    Kind{"prisms", [] { return prisms(10); }, 29, 71, 55},
                    random_kind("mixed3", 3, RandomElements::mixed, 33, 61, 50)),
    [](const auto& one) { return one.param.name; });

const Mesh& plane() {
  static const Mesh mesh = fem::random_mesh({.cells = 30});
  return mesh;
}

TEST(Elasticity, TakesUnknownsByComponentAndRemovedOnes) {
  const System system = make_system("strain", plane(), {.columns = fem::Columns::eliminated});
  const Index nodes = system.mesh.nodes;
  const auto old_row =
      tabulate<Index>(2 * nodes, [&](Index i) { return i % nodes * 2 + i / nodes; });
  const auto picked = [&](ConstVector x) {
    return tabulate<double>(2 * nodes, [&](Index i) { return x[old_row[i]]; });
  };
  const System by_component{
      submatrix(system.matrix, old_row, positions_in(old_row, 2 * nodes), 2 * nodes),
      picked(system.rhs), system.mesh, picked(system.exact)};
  EXPECT_NEAR(improve(by_component).gain() / improve(system).gain(), 1, 0.05);

  System removed = with_dirichlet_removed(system);
  removed.unknowns.components = 2;
  EXPECT_GT(improve(removed).gain(), 20);
}

TEST(Elasticity, GainsNearIncompressibility) {
  const Improved result = improve(make_system("strain", plane(), {.parameter = 0.49}));
  EXPECT_GT(result.gain(), 100);
}

TEST(Elasticity, IsCorrectedThoughRoundingKeepsItFromTheTolerance) {
  const System system = make_system("strain", plane());
  Solver solver;
  solver.options.tolerance = 1e-17;
  CompositeProblem problem = problem_of(system);
  Buffer<double> x(system.rhs.size());
  EXPECT_FALSE(solve_composite(solver, problem, x, {}));
  EXPECT_LT(100 * norm(minus(x, system.exact)), norm(minus(plain_solution(system), system.exact)));
}

TEST(Elasticity, FindsTwoMaterials) {
  // With Poisson's ratio 0, the normal and shear stress are continuous across x = 1/2.
  const auto young = [](const Point& p) { return p.x < 0.5 ? 1.0 : 30.0; };
  const auto displacement = [&](const Point& p) {
    return (std::sin(3 * p.x - 1.5) * std::exp(p.y) / young(p)) * Point{1, 2};
  };
  const auto force = [](const Point& p) {
    const double s = std::sin(3 * p.x - 1.5);
    const double c = std::cos(3 * p.x - 1.5);
    return std::exp(p.y) * Point{8.5 * s - 3 * c, 7 * s - 1.5 * c};
  };
  Mesh mesh = fem::unit_grid(Shape::quadrilateral, 30);
  fem::move_nodes(mesh, [](const Point& p) {
    return Point{p.x, p.y + 0.02 * p.y * (1 - p.y) * std::sin(900 * p.x + 500 * p.y)};
  });
  const auto half = [&](double x, const fem::VectorField& load) {
    Mesh part = mesh;
    part.elements = {};
    for (Index e = 0; e < mesh.elements.size(); ++e) {
      if (young(fem::centre(mesh, mesh.elements[e])) == young({x}))
        part.elements.push_back(mesh.elements[e]);
    }
    return fem::assemble_elasticity(part, {young({x}), 0, load});
  };
  fem::LinearSystem whole{add(1, half(0, {}).matrix, 1, half(1, {}).matrix), half(0, force).rhs};
  add_scaled(1, half(1, force).rhs, whole.rhs);
  const Index rows = whole.matrix.rows;
  const auto exact = tabulate<double>(
      rows, [&](Index i) { return displacement(fem::position(mesh, i / 2))[i % 2]; });
  const Buffer<char> held = fem::fixed_nodes(mesh, fem::everywhere);
  fem::constrain(whole, tabulate<char>(rows, [&](Index i) { return held[i / 2]; }), exact,
                 fem::Columns::kept);
  const Improved result = improve({whole.matrix, whole.rhs, mesh, exact});
  EXPECT_EQ(result.fact("interface_nodes"), "31");
  EXPECT_GT(result.gain(), 100);
}

TEST(Elasticity, LeavesAnotherSystemOfEquationsUncorrected) {
  const System scalar = make_system("poisson", plane());
  System two{{}, {}, plane()};
  std::vector<Triplet> entries;
  for (Index row = 0; row < 2 * scalar.matrix.rows; ++row) {
    for (Offset k = scalar.matrix.start[row / 2]; k < scalar.matrix.start[row / 2 + 1]; ++k) {
      entries.push_back(
          {row, 2 * scalar.matrix.column[k] + row % 2, (1 + row % 2) * scalar.matrix.value[k]});
    }
    two.rhs.push_back(scalar.rhs[row / 2]);
  }
  two.matrix = csr_from_triplets(count_of(two.rhs), count_of(two.rhs), entries);
  EXPECT_THAT(reason_for_no_correction(two), HasSubstr("isotropic elasticity"));
}

}  // namespace
}  // namespace acmg::test
