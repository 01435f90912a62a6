#include <numbers>

#include "composite/improve.hpp"
#include "support/direct_solution.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/refinement.hpp"

namespace acmg::test {
namespace {

using fem::Shape;
using ::testing::Not;

/// Nodal errors from Sarraf's thesis.
struct PublishedRow {
  const char* name;
  Index size;
  double plain_l2, plain_max, composite_l2, composite_max;
};

void expect_row(const Improved& result, const PublishedRow& row) {
  SCOPED_TRACE(fmt::format("{} at {}", row.name, row.size));
  EXPECT_NEAR(norm(result.plain_error) / row.plain_l2, 1, 5e-4);
  EXPECT_NEAR(max_norm(result.plain_error) / row.plain_max, 1, 5e-4);
  EXPECT_NEAR(norm(result.error) / row.composite_l2, 1, 5e-4);
  EXPECT_NEAR(max_norm(result.error) / row.composite_max, 1, 5e-4);
}

/// Solves on the refinement of `parent`, given the system on both meshes.
Improved improve_geometric(const char* name, const Mesh& parent, const gallery::Request& request,
                           const Extras& spoil = {}) {
  const fem::ShuffledMesh shuffled = fem::shuffle(parent, 5);
  const System coarse = make_system(name, shuffled.mesh, request);
  Buffer<Index> fine_rows(parent.nodes);
  for (Index node = 0; node < parent.nodes; ++node) fine_rows[shuffled.new_node[node]] = node;
  return improve(make_system(name, fem::refine(parent).mesh, request), {}, [&](auto& problem) {
    problem.set_coarse(coarse.matrix, coarse.rhs, fine_rows, 0);
    if (spoil) spoil(problem);
  });
}

TEST(AlgebraicForm, GivesThePublishedTablesFromShuffledConnectivityAlone) {
  for (const PublishedRow& row :
       {PublishedRow{"exponential", 20, 2.6759e-4, 2.4206e-5, 6.8371e-6, 9.1036e-7},
        PublishedRow{"exponential", 100, 5.3633e-5, 9.7410e-7, 5.6743e-8, 1.6966e-9},
        PublishedRow{"reaction", 20, 2.3060e-3, 2.1438e-4, 7.0498e-5, 1.3688e-5},
        PublishedRow{"reaction", 100, 4.6201e-4, 8.6203e-6, 5.9582e-7, 2.8937e-8}}) {
    const Mesh mesh = fem::shuffle(fem::unit_grid(Shape::triangle, row.size), 1).mesh;
    const Improved result = improve(without_coordinates(make_system(row.name, mesh)));
    EXPECT_EQ(result.fact("form"), "algebraic");
    EXPECT_THAT(result.warnings(), HasSubstr("midpoints"));
    expect_row(result, row);
  }
}

TEST(GeometricForm, GivesThePublishedPolynomialTable) {
  for (const PublishedRow& row :
       {PublishedRow{"polynomial", 20, 6.1965e-1, 9.5314e-2, 1.0777e-1, 3.3159e-2},
        PublishedRow{"polynomial", 100, 1.2689e-1, 3.9496e-3, 1.1351e-3, 1.2340e-4}}) {
    const Improved result = improve_geometric(
        row.name, fem::unit_grid(Shape::triangle, row.size / 2), {.load = fem::Load::interpolated});
    EXPECT_EQ(result.fact("form"), "geometric");
    expect_row(result, row);
  }
}

TEST(GeometricForm, CopesWithTheTrapsOfTheAlgebraicOne) {
  const Mesh parent = fem::unit_grid(Shape::triangle, 20);
  EXPECT_GT(improve_geometric("advection", parent, {}).gain(), 10);
  EXPECT_GT(improve_geometric("poisson", parent, {.load = fem::Load::lumped}).gain(), 20);
  EXPECT_GT(improve_geometric("poisson", parent, {.columns = fem::Columns::eliminated}).gain(), 20);
}

TEST(GeometricForm, RefusesACoarseSystemThatDoesNotFit) {
  const auto spoiled = [](const Extras& spoil) {
    return [spoil] { improve_geometric("poisson", fem::unit_grid(Shape::triangle, 8), {}, spoil); };
  };
  const auto refused = [](const char* text) {
    return testing::ThrowsMessage<Error>(HasSubstr(text));
  };
  EXPECT_THAT(spoiled([](auto& p) { p.coarse->fine_rows[3] = p.rows() - 1; }),
              refused("do not stand on"));
  EXPECT_THAT(spoiled([](auto& p) { p.coarse->fine_rows.clear(); }), refused("share no element"));
  EXPECT_THAT(spoiled([](auto& p) {
                for (double& a : p.coarse->matrix.value) a /= 4;
              }),
              refused("0.25 times"));
  EXPECT_THAT(refusal(make_system("poisson"), {{"composite_form", "geometric"}}),
              HasSubstr("assembled on the parent mesh"));
}

TEST(AlgebraicForm, AgreesWithDirectSolvesOfItsOperatorAndOfThePlainOne) {
  const System system = make_system("perforated", {.size = 32});
  const Improved result = improve(system, {{"composite_form", "algebraic"}});
  Solver solver;
  CompositeProblem problem = problem_of(system);
  const composite::LinearSystem composed = composite_system(solver, problem);
  EXPECT_LT(largest_difference(result.x, direct_solution(composed.matrix, composed.load)), 1e-10);
  EXPECT_LT(largest_difference(result.estimate,
                               minus(direct_solution(system.matrix, system.rhs), result.x)),
            1e-4 * max_norm(result.estimate));
}

TEST(AlgebraicForm, GainsOnEveryKindOfRefinedMesh) {
  const Mesh irregular = fem::refine(fem::refine(fem::random_mesh({.cells = 10})).mesh).mesh;
  EXPECT_GT(improve(without_coordinates(make_system("poisson", irregular))).gain(), 3);
  EXPECT_GT(improve(make_system("poisson", {.size = 32, .shape = Shape::quadrilateral})).gain(),
            30);
  EXPECT_GT(improve(make_system("poisson", {.size = 16, .shape = Shape::hexahedron})).gain(), 3);
  EXPECT_GT(improve(without_coordinates(make_system("neumann", {.size = 50}))).gain(), 13);
  EXPECT_GT(improve(without_coordinates(make_system("jump", {.size = 40}))).gain(), 10);
}

TEST(AlgebraicForm, TakesDirichletRowsOfAnyScaleAndPenalties) {
  const System system = make_system("exponential", {.size = 40});
  const double gain = improve(system).gain();
  EXPECT_NEAR(improve(with_dirichlet_diagonal(system, 3e7, false)).gain() / gain, 1, 1e-2);
  EXPECT_NEAR(improve(with_dirichlet_diagonal(system, -1e-5, false)).gain() / gain, 1, 1e-2);
  EXPECT_NEAR(improve(with_dirichlet_diagonal(system, 1e30, true)).gain() / gain, 1, 1e-2);
  EXPECT_NEAR(improve(with_dirichlet_diagonal(system, 1e10, true)).gain() / gain, 1, 1e-2);
}

TEST(AlgebraicForm, TakesAlphaInEachWay) {
  const System system = make_system("l-shape", {.size = 64});
  const Improved usual = improve(system, {{"composite_form", "algebraic"}});
  EXPECT_THAT(usual.warnings(), HasSubstr("does not suit"));

  const Improved regular = improve(system, {{"regularity", "0.666666667"}});
  EXPECT_NEAR(std::stod(regular.fact("alpha")), 1.4598, 1e-4);
  EXPECT_GT(regular.gain(), 1.2 * usual.gain());

  const Improved estimated = improve(system, {{"alpha", "estimate"}});
  EXPECT_NEAR(std::stod(estimated.fact("observed_order")), 4.0 / 3, 0.15);
  EXPECT_GT(estimated.gain(), 1.2 * usual.gain());

  const Improved nodal = improve(system, {}, [&](auto& problem) {
    problem.set_alpha(Buffer<double>(system.rhs.size(), 1.5));
  });
  EXPECT_LT(largest_difference(nodal.x, improve(system, {{"alpha", "1.5"}}).x), 1e-10);
  EXPECT_LT(max_norm(improve(system, {{"alpha", "1"}}).estimate), 1e-9);
}

TEST(AlgebraicForm, EstimatesSecondOrderForASmoothSolutionGivenThreeLevels) {
  const Improved result = improve(make_system("reaction", {.size = 32}), {{"alpha", "estimate"}});
  EXPECT_NEAR(std::stod(result.fact("alpha")), 4.0 / 3, 0.02);
  EXPECT_THAT(refusal(make_system("reaction", {.size = 30}), {{"alpha", "estimate"}}),
              HasSubstr("three levels"));
}

TEST(AlgebraicForm, NeedsAtMostTwoMoreIterationsThanThePlainOperator) {
  for (const char* name : {"exponential", "perforated", "jump"}) {
    const System system = without_coordinates(make_system(name, {.size = 96}));
    Solver plain;
    plain.options.threads = 1;
    plain.options.agglomeration = Agglomeration::refined;
    Problem problem;
    problem.matrix = std::make_shared<Csr>(system.matrix);
    problem.mesh = std::make_shared<Mesh>(system.mesh);
    plain.setup(problem);
    Buffer<double> x(system.rhs.size(), 0.0);
    ASSERT_TRUE(plain.solve(system.rhs, x));

    const Improved one = improve(system);
    const Improved two = improve(system, {{"mixed_levels", "2"}});
    EXPECT_LE(one.statistics.iterations, plain.statistics().iterations + 2) << name;
    EXPECT_LE(two.statistics.iterations, plain.statistics().iterations + 2) << name;
    EXPECT_NE(one.statistics.residuals, two.statistics.residuals);
    EXPECT_LT(largest_difference(one.x, two.x), 1e-10 * max_norm(one.x));
  }
}

struct Trap {
  System system;
  const char* cause;
};

TEST(FormChoice, AvoidsEachTrapOfTheAlgebraicForm) {
  const gallery::Request eliminated{.size = 40, .columns = fem::Columns::eliminated};
  const Mesh tetrahedra = fem::refine(fem::random_mesh({.dimension = 3, .cells = 4})).mesh;
  for (const Trap& trap :
       {Trap{make_system("poisson", fem::random_mesh({.cells = 30})), "no uniform refinement"},
        Trap{make_system("poisson", tetrahedra), "tetrahedra"},
        Trap{make_system("poisson", eliminated), "eliminated"},
        Trap{with_hidden_values(make_system("poisson", eliminated)), "eliminated"},
        Trap{with_dirichlet_removed(make_system("poisson", eliminated)), "removed"},
        Trap{make_system("advection", {.size = 40}), "SUPG"},
        Trap{make_system("jump", {.size = 42}), "abruptly"}}) {
    SCOPED_TRACE(trap.cause);
    const Improved result = improve(trap.system);
    EXPECT_EQ(result.fact("form"), "recovered");
    EXPECT_GT(result.gain(), 10);
    EXPECT_THAT(refusal(without_coordinates(trap.system)),
                testing::AllOf(HasSubstr(trap.cause), HasSubstr("coordinates")));
  }
}

TEST(FormChoice, TakesTheFormThatGainsMore) {
  for (const auto& [name, form] : {std::pair{"l-shape", "recovered"},
                                   {"exponential", "recovered"},
                                   {"interface", "algebraic"},
                                   {"checkerboard", "algebraic"}}) {
    const System system = make_system(name, {.size = 32});
    const Improved chosen = improve(system);
    EXPECT_EQ(chosen.fact("form"), form) << name;
    for (const char* other : {"algebraic", "recovered"})
      EXPECT_GT(chosen.gain(), 0.99 * improve(system, {{"composite_form", other}}).gain()) << name;
  }
}

TEST(FormChoice, SeesInTheMatrixAloneABoundaryThatWasSnappedAndATimeStep) {
  Mesh mesh = fem::unit_grid(Shape::triangle, 20);
  fem::move_nodes(mesh, [](const Point& p) {
    return p.y > 0 ? p : Point{p.x, -0.002 * (std::lround(20 * p.x) % 2)};
  });
  EXPECT_THAT(reason_for_no_correction(without_coordinates(make_system("exponential", mesh))),
              HasSubstr("moved on the boundary"));
  const System step = without_coordinates(gallery::assemble_manufactured(
      fem::unit_grid(Shape::triangle, 20),
      {.solution = [](const gallery::JetPoint& p) { return exp(p.x + p.y); },
       .reaction = [](const Point&) { return 100.0; }},
      {}));
  EXPECT_THAT(reason_for_no_correction(step), HasSubstr("time step"));
  EXPECT_GT(improve(step, {{"load_rule", "consistent"}}).gain(), 5);
}

TEST(AlgebraicForm, IsKeptUnderStrongAnisotropyWhereRichardsonsCorrectionIsPoor) {
  const Mesh mesh = fem::refine(fem::refine(fem::random_mesh({.cells = 16})).mesh).mesh;
  const gallery::Manufactured problem{
      [](const gallery::JetPoint& p) { return sin(3 * p.x) * cos(2 * p.y); },
      [](const gallery::JetPoint&) {
        return gallery::JetTensor{0.751, 0.251, 1, 0.433};
      }};
  const Improved result =
      improve(without_coordinates(gallery::assemble_manufactured(mesh, problem, {})));
  EXPECT_GT(result.gain(), 20);
  EXPECT_THAT(result.warnings(), Not(HasSubstr("does not suit")));
}

TEST(AlgebraicForm, RaisesNoAlarmOnTheRefinementOfAnIrregularMesh) {
  const Mesh mesh = fem::refine(fem::refine(fem::random_mesh({.cells = 12})).mesh).mesh;
  const Improved result = improve(make_system("poisson", mesh),
                                  {{"composite_form", "algebraic"}, {"load_rule", "consistent"}});
  EXPECT_GT(result.gain(), 10);
  EXPECT_EQ(result.warnings(), "");
}

TEST(FormChoice, SeesNodesOffTheirMidpoints) {
  Mesh mesh = fem::unit_grid(Shape::triangle, 40);
  fem::move_nodes(mesh, [](const Point& p) {
    const double shift = 0.03 / 40 * std::sin(std::numbers::pi * p.x) * std::sin(1e4 * p.x * p.y);
    return Point{p.x + shift, p.y};
  });
  const System system = make_system("exponential", mesh);
  EXPECT_GT(improve(system).gain(), 100);
  EXPECT_THAT(refusal(system, {{"composite_form", "algebraic"}}), HasSubstr("off its midpoint"));
  const Improved blind = improve(without_coordinates(system));
  EXPECT_EQ(blind.fact("form"), "plain");
  EXPECT_THAT(blind.warnings(), HasSubstr("midpoints"));
}

TEST(FormChoice, AcceptsEliminatedZeros) {
  const Improved result = improve(without_coordinates(
      make_system("polynomial", {.size = 60, .columns = fem::Columns::eliminated})));
  EXPECT_GT(result.gain(), 5);
  EXPECT_THAT(result.warnings(), Not(HasSubstr("Dirichlet")));
}

TEST(FormChoice, RefusesWhatNoFormServes) {
  EXPECT_THAT(refusal(make_system("poisson", {.size = 8, .order = 2})), HasSubstr("second order"));
  EXPECT_THAT(refusal(without_coordinates(make_system("elasticity", {.size = 2}))),
              HasSubstr("scalar problems"));
  EXPECT_THAT(reason_for_no_correction(make_system("poisson", {.size = 1})), HasSubstr("refine"));
  System gaps = make_system("poisson");
  gaps.mesh.elements.items[0] = none;
  EXPECT_THAT(refusal(gaps), HasSubstr("map of unknowns"));
}

}  // namespace
}  // namespace acmg::test
