// Thin solids, shells, frames and ties, against direct solutions and in few iterations.

#include "solver/field_cases.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

using testing::StartsWith;
using enum CellShape;

Case case_of(gallery::System system) {
  return make_case({std::move(system.matrix), std::move(system.rhs)}, std::move(system.mesh));
}

Case structure(const char* name, gallery::Request request) {
  request.gauss_points = request.order == 2 && request.shape == hexahedron ? 3 : 2;
  return case_of(gallery::make_system(name, request));
}

Case with_shuffled_nodes(const Case& system) {
  const fem::ShuffledMesh shuffled = fem::shuffle(system.mesh, 4);
  const Index size = system.a.rows / system.mesh.nodes;
  Case made = renumbered(system, tabulate<Index>(system.a.rows, [&](Index i) {
                           return shuffled.new_node[i / size] * size + i % size;
                         }));
  made.mesh = shuffled.mesh;
  return made;
}

Result expect_within(int iterations, const Case& system, Given given = Given::coordinates,
                     const std::string& options = "") {
  Result result =
      solve(system, given, "direct_fallback=false ladder=false tolerance=1e-6 " + options);
  EXPECT_TRUE(result.statistics.converged) << result.statistics.advice;
  EXPECT_LE(result.statistics.iterations, iterations);
  EXPECT_LT(result.error, 1e-5);
  return result;
}

TEST(Shells, SweepsOnSingleNodesStayDefiniteAcrossThreads) {
  expect_within(60, structure("roof", {.size = 32}), Given::coordinates, "patches=false krylov=cg");
}

struct Structure {
  const char* name;
  gallery::Request request;
  int most_iterations;
  const char* first_step;
};

class Structures : public testing::TestWithParam<Structure> {};

TEST_P(Structures, KeepTheirBoundsInAnyNumbering) {
  const Case system = structure(GetParam().name, GetParam().request);
  for (const Case& numbered : {system, with_shuffled_nodes(system)}) {
    EXPECT_THAT(expect_within(GetParam().most_iterations, numbered).planned("prolongation"),
                StartsWith(GetParam().first_step));
  }
}

INSTANTIATE_TEST_SUITE_P(
    Gallery, Structures,
    testing::Values(Structure{"panel", {.size = 14}, 20, "lines"},
                    Structure{"panel", {.size = 12, .parameter = 100}, 20, "lines"},
                    Structure{"panel", {.size = 12, .shape = prism}, 20, "lines"},
                    Structure{"panel", {.size = 12, .shape = tetrahedron}, 25, "lines"},
                    Structure{"sheet",
                              {.size = 8, .shape = hexahedron, .order = 2, .parameter = 5},
                              50,
                              "lines"},
                    Structure{"sheet", {.size = 12, .parameter = 1.5}, 40, "vertices"},
                    Structure{"beam", {.size = 20}, 15, "lines"},
                    Structure{"beam", {.size = 16, .shape = tetrahedron}, 20, "lines"},
                    Structure{"roof", {.size = 24, .parameter = 1}, 25, "fourth-order"},
                    Structure{"roof", {.size = 24, .parameter = 0.1}, 50, "fourth-order"},
                    Structure{"frame", {.size = 3}, 35, "fourth-order"},
                    Structure{"tie", {.size = 6}, 20, "smoothed"},
                    Structure{"contact", {.size = 6}, 35, "smoothed"}),
    [](const testing::TestParamInfo<Structure>& one) {
      return one.param.name + std::to_string(one.index);
    });

/// Prisms on unstructured triangles, in layers of growing thickness around a third of a cylinder.
Mesh curved_layers(Index layers, double thickness) {
  const Mesh plane = triangles(10);
  Mesh mesh{3, 0, {}, Table::zeros(0, 3)};
  for (Index k = 0; k < plane.nodes * (layers + 1); ++k) {
    const Point p = fem::position(plane, k % plane.nodes);
    const Index layer = k / plane.nodes;
    const double radius = 0.5 + thickness * std::pow(1.0 * layer / layers, 1.3);
    fem::add_node(mesh, {p.x, radius * std::sin(2 * p.y), radius * std::cos(2 * p.y)});
  }
  for (Index k = 0; k < plane.elements.size() * layers; ++k) {
    std::vector<Index> nodes;
    for (const Index above : {0, 1}) {
      for (const Index node : plane.elements[k / layers])
        nodes.push_back(node + (k % layers + above) * plane.nodes);
    }
    mesh.elements.push_back(nodes);
  }
  return mesh;
}

TEST(Lines, FollowCurvedAndUnstructuredLayers) {
  EXPECT_THAT(expect_within(25, solid(curved_layers(3, 0.01))).planned("prolongation"),
              StartsWith("lines"));
}

TEST(Lines, KeepTheirIterationsOverManyLevels) {
  const auto run = [](Index size) {
    gallery::System system = gallery::make_system("panel", {.size = size, .gauss_points = 2});
    const Case loaded{std::move(system.matrix), std::move(system.rhs), std::move(system.mesh), {}};
    const Result result = solve(loaded, Given::coordinates, "tolerance=1e-5 coarse_size=300");
    EXPECT_TRUE(result.statistics.converged) << result.statistics.advice;
    return result.statistics;
  };
  const Statistics large = run(66);
  EXPECT_GE(large.levels.size(), 5);
  EXPECT_LE(large.iterations, 1.5 * run(21).iterations);
}

TEST(Lines, ThatAreLongerThanTheirCellsAreWideGetSeveralCoarseNodes) {
  const Result result = expect_within(20, solid(fem::box_grid(hexahedron, {5, 5, 40})));
  EXPECT_GT(result.statistics.levels[0].macroelements, 2 * 5 * 6);
  EXPECT_LT(result.statistics.levels[0].macroelements, 8 * 5 * 6);
}

TEST(Lines, MayFillOnlyAPartOfTheBody) {
  Mesh mesh = fem::box_grid(hexahedron, {8, 8, 12});
  fem::move_nodes(mesh, [](const Point& p) {
    return Point{p.x, p.y, p.z < 0.34 ? 0.03 * p.z : 0.01 + 1.5 * (p.z - 1.0 / 3)};
  });
  EXPECT_THAT(expect_within(25, solid(mesh)).planned("prolongation"), StartsWith("lines"));
}

TEST(Lines, AreFoundInTheMatrixAlone) {
  for (const char* name : {"panel", "beam"}) {
    Case system = structure(name, {.size = 14});
    EXPECT_THAT(expect_within(30, system, Given::matrix).planned("prolongation"),
                StartsWith("lines"));
    system.near_nullspace = fem::rigid_body_modes(system.mesh);
    EXPECT_THAT(expect_within(20, system, Given::matrix).planned("prolongation"),
                StartsWith("lines"));
  }
}

TEST(Options, TurnOffEachCureForStructures) {
  const auto iterations = [](const Case& system, const std::string& options) {
    return solve(system, Given::coordinates,
                 "direct_fallback=false ladder=false tolerance=1e-6 max_iterations=60 " + options)
        .statistics.iterations;
  };
  EXPECT_GT(iterations(structure("panel", {.size = 10}), "line_detection=false patches=false"), 50);
  EXPECT_GT(iterations(structure("tie", {.size = 5}), "patches=false"), 50);
  const Case quadratic = structure("elasticity", {.size = 4, .order = 2});
  EXPECT_THAT(expect_within(30, quadratic, Given::elements, "near_nullspace_search=false")
                  .planned("prolongation"),
              StartsWith("vertices"));
  EXPECT_THAT(expect_within(30, quadratic, Given::coordinates, "vertex_detection=false")
                  .planned("prolongation"),
              StartsWith("smoothed"));
}

TEST(Patches, AreOnlyWhereTheyAreNeeded) {
  const auto patches = [](const Result& result) {
    const Facts& plan = result.statistics.plan;
    const auto found = std::ranges::find(plan, "patches", &Facts::value_type::first);
    return found == plan.end() ? 0 : std::stoi(found->second);
  };
  EXPECT_EQ(patches(expect_within(20, structure("elasticity", {.size = 8}))), 0);
  const Result tied = expect_within(20, structure("tie", {.size = 7}));
  EXPECT_GT(patches(tied), 0);
  EXPECT_LT(2 * patches(tied), tied.statistics.levels[0].macroelements);
}

TEST(Patches, FollowAContactThatClosesInAnUpdate) {
  const Case open = structure("contact", {.size = 5, .parameter = 1e-3});
  const Case closed = structure("contact", {.size = 5});
  // Only one node's gap closes, which no sample of rows need meet.
  Csr a = open.a;
  const Index row =
      indices_where(a.rows, [&](Index i) { return CsrView(closed.a).at(i, i) > 100; }).back();
  for (const Index i : closed.a.columns_of(row)) {
    for (const Index j : closed.a.columns_of(row)) {
      const auto gap = [&](Index k) {
        return CsrView(closed.a).at(row, k) - CsrView(open.a).at(row, k);
      };
      if (gap(i) * gap(j) != 0) a.value[CsrView(a).find(i, j)] += gap(i) * gap(j) / gap(row);
    }
  }
  Solver solver = runs::set_up(problem_of(open, Given::coordinates), "direct_fallback=false");
  EXPECT_FALSE(solver.update(std::make_shared<Csr>(a)));
  const Result result = solve_with(solver, make_case({a, open.b}, open.mesh));
  EXPECT_LE(result.statistics.iterations, 30);
  EXPECT_LT(result.error, 1e-5);
}

TEST(Patches, AndASmoothedProlongationServeNearlyIncompressibleMaterial) {
  // The volume term is of each element's mean dilatation, so that the elements do not lock.
  const Mesh mesh = fem::unit_grid(hexahedron, 10);
  fem::LinearSystem system =
      fem::assemble(mesh.elements, mesh.nodes, 3, [&](Index e, Vector matrix, Vector) {
        const auto outward = [&](int k) {
          return (fem::position(mesh, mesh.elements[e][k / 3]) -
                  fem::centre(mesh, mesh.elements[e]))[k % 3];
        };
        for (int k = 0; k < 24 * 24; ++k) matrix[k] = 5000 * (outward(k / 24) * outward(k % 24));
      });
  const fem::LinearSystem shear = free_solid(mesh);
  system = {add(1, shear.matrix, 1, system.matrix), shear.rhs};
  const auto held = tabulate<char>(system.matrix.rows,
                                   [&](Index i) { return on_left(fem::position(mesh, i / 3)); });
  fem::constrain(system, held, filled(system.matrix.rows, 0.0), fem::Columns::eliminated);
  const Case rubber = make_case(std::move(system), mesh);
  EXPECT_THAT(expect_within(45, rubber).planned("prolongation"), StartsWith("fourth-order"));
}

TEST(Patches, ServeAnyNumberOfThreadsRightHandSidesAndUpdates) {
  for (const char* name : {"panel", "tie"}) {
    const Case system = structure(name, {.size = name[0] == 'p' ? 12 : 5});
    const std::string options = "direct_fallback=false tolerance=1e-6 ";
    const Result one = solve(system, Given::coordinates, options);
    Solver solver = runs::set_up(problem_of(system, Given::coordinates), options + "threads=3");
    EXPECT_EQ(solve_with(solver, system).x, one.x);

    Values many;
    for (int k = 0; k < 5; ++k) many.insert(many.end(), system.b.begin(), system.b.end());
    Values solutions(many.size(), 0.0);
    ASSERT_TRUE(solver.solve(many, solutions, 5));
    EXPECT_LT(
        grid::relative_distance(ConstVector(solutions).last(system.b.size()), system.solution),
        1e-5);

    // The first keeps the coarse levels; the second is a mass term, which they must see.
    for (const double mass : {0.0, 1e-4}) {
      Csr a = system.a;
      assign_scaled(1.1, a.value, a.value);
      for (Index i = 0; i < a.rows; ++i) a.value[CsrView(a).find(i, i)] += mass;
      const Case next = make_case({a, system.b}, system.mesh);
      EXPECT_TRUE(solver.update(std::make_shared<Csr>(a)));
      const Result updated = solve_with(solver, next);
      EXPECT_LE(updated.statistics.iterations, one.statistics.iterations + 2);
      EXPECT_LT(updated.error, 1e-5);
    }
  }
}

}  // namespace
}  // namespace acmg::field
