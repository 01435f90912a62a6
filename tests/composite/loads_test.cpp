// The rule of the load, time steps, and what is kept from one solve to the next.
#include "composite/improve.hpp"
#include "support/random_mesh.hpp"
#include "support/scalar_boundary.hpp"
#include "tools/fem/grid.hpp"

namespace acmg::test {
namespace {

using fem::Load;

const Mesh& irregular() {
  static const Mesh mesh = fem::random_mesh({.cells = 30});
  return mesh;
}

double bump(const Point& p) {
  return std::sin(M_PI * p.x) * std::sin(M_PI * p.y);
}

TEST(LoadRule, IsFoundOnAnIrregularMesh) {
  for (const auto& [load, words] : {std::pair{Load::consistent, "accurate"},
                                    {Load::interpolated, "mass matrix"},
                                    {Load::lumped, "lumped"}}) {
    const Improved result = improve(
        make_system("variable", irregular(), {.columns = fem::Columns::eliminated, .load = load}));
    EXPECT_THAT(result.fact("load"), HasSubstr(words));
    EXPECT_GT(result.gain(), 0.95 * 200) << words;
    EXPECT_EQ(result.warnings(), "") << words;
  }
  const Mesh& mesh = irregular();
  fem::LinearSystem system = fem::assemble_scalar(mesh, {}, {});
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices nodes = mesh.elements[e];
    const double third = measure(mesh.coordinates, nodes, 2) / 3;
    for (const Index node : nodes) {
      if (!is_identity_row(system.matrix, node))
        system.rhs[node] += third * 2 * M_PI * M_PI * bump(fem::centre(mesh, nodes));
    }
  }
  const Improved result = improve({system.matrix, system.rhs, mesh, fem::nodal_values(mesh, bump)});
  EXPECT_THAT(result.fact("load"), HasSubstr("one value"));
  EXPECT_GT(result.gain(), 200);
}

TEST(LoadRule, IsAskedForOnlyWhereAUniformGridHidesIt) {
  const System lumped = make_system("poisson", {.size = 31, .load = Load::lumped});
  EXPECT_THAT(improve(lumped).warnings(), HasSubstr("load_rule"));
  const Improved told = improve(lumped, {{"load_rule", "lumped"}});
  EXPECT_GT(told.gain(), 50);
  EXPECT_EQ(told.warnings(), "");
  const System constant = gallery::assemble_manufactured(
      fem::unit_grid(fem::Shape::triangle, 31),
      {[](const gallery::JetPoint& p) { return p.x * p.x + exp(p.x) * cos(p.y); }}, {});
  EXPECT_EQ(improve(constant).warnings(), "");
  const System bare =
      without_coordinates(make_system("poisson", {.size = 32, .load = Load::lumped}));
  EXPECT_THAT(reason_for_no_correction(bare, {{"load_rule", "lumped"}}),
              HasSubstr("consistent load"));
}

TEST(LoadRule, IsNotMisledByAJumpInTheGivenSource) {
  const auto source = [](const Point& p) { return p.x < 0.5 ? std::sin(M_PI * p.y) : 0; };
  const auto exact = [](const Point& p) {
    const double s = p.x - 0.5;
    return std::sin(M_PI * p.y) * (1 + std::copysign(std::expm1(-M_PI * std::abs(s)), -s)) /
           (2 * M_PI * M_PI);
  };
  const Mesh mesh = fem::unit_grid(fem::Shape::triangle, 32);
  const Improved result = improve(
      system_of(mesh, fem::assemble_scalar(mesh, {.source = source}, {.value = exact}), exact), {},
      [&](auto& problem) { problem.set_source(fem::nodal_values(mesh, source)); });
  EXPECT_EQ(result.fact("load"), "accurate quadrature");
  EXPECT_GT(result.gain(), 1);
}

/// Over dt, and without the fixed rows.
Csr mass_matrix(const Mesh& mesh, double dt, bool lumped, const Buffer<char>& fixed) {
  const Csr full = fem::assemble_scalar(mesh, {.diffusion = [](const Point&) { return Tensor{}; },
                                               .reaction = [&](const Point&) { return 1 / dt; }})
                       .matrix;
  std::vector<Triplet> entries;
  for (Index row = 0; row < mesh.nodes; ++row) {
    for (Offset k = full.start[row]; k < full.start[row + 1] && fixed[row] == 0; ++k)
      entries.push_back({row, lumped ? row : full.column[k], full.value[k]});
  }
  return csr_from_triplets(mesh.nodes, mesh.nodes, entries);
}

/// Backward Euler steps of u_t = lap(u) from the bump, which only decays.
struct HeatSteps {
  Mesh mesh;
  double dt;
  Csr mass;
  System system;

  HeatSteps(Mesh given, double step, bool lumped) : mesh(std::move(given)), dt(step) {
    const Csr stiffness = fem::assemble_scalar(mesh, {}, {}).matrix;
    mass = mass_matrix(mesh, dt, lumped, fem::fixed_nodes(mesh, fem::everywhere));
    system = {add(1, stiffness, 1, mass), load_of(exact(0)), mesh, exact(1)};
  }

  [[nodiscard]] Buffer<double> load_of(ConstVector u) const {
    Buffer<double> b(u.size());
    multiply(mass, u, b);
    return b;
  }

  /// With no error in space.
  [[nodiscard]] Buffer<double> exact(int steps) const {
    const double decay = std::pow(1 + 2 * M_PI * M_PI * dt, -steps);
    return fem::nodal_values(mesh, [&](const Point& p) { return decay * bump(p); });
  }

  [[nodiscard]] double gain_over(int steps) const {
    Solver solver;
    solver.options.threads = 1;
    CompositeProblem problem = problem_of(system);
    Buffer<double> plain = exact(0);
    Buffer<double> u = plain;
    for (int step = 0; step < steps; ++step) {
      plain = direct_solution(system.matrix, load_of(plain));
      problem.change().set_load(load_of(u));
      EXPECT_TRUE(solve_composite(solver, problem, u, {}));
      const Improved result{.statistics = solver.statistics()};
      EXPECT_EQ(result.fact("fit"), step == 0 ? "new" : "kept");
      EXPECT_EQ(result.fact("hierarchy"), step == 0 ? "new" : "kept");
    }
    return norm(minus(plain, exact(steps))) / norm(minus(u, exact(steps)));
  }
};

TEST(HeatEquation, GainsOverTwentyStepsOfAnyLengthAndKeepsItsSetup) {
  for (const double dt : {1e-2, 1e-5}) {
    for (const bool lumped : {false, true}) {
      EXPECT_GT(HeatSteps(irregular(), dt, lumped).gain_over(20), 100) << dt << ' ' << lumped;
    }
  }
}

TEST(HeatEquation, StaysStableUnderCrankNicolsonWithInsulatedSides) {
  // The method does not damp, so it shows any mode that the correction lets grow.
  constexpr double dt = 1e-3;
  constexpr int steps = 60;
  const auto wave = [](const Point& p) { return std::cos(M_PI * p.x) * std::cos(M_PI * p.y); };
  for (const auto elements : {fem::RandomElements::simplices, fem::RandomElements::cells}) {
    for (const bool lumped : {false, true}) {
      const Mesh mesh = fem::random_mesh({.cells = 16, .elements = elements});
      const Csr mass = mass_matrix(mesh, dt / 2, lumped, Buffer<char>(mesh.nodes, 0));
      Buffer<double> u = fem::nodal_values(mesh, wave);
      Buffer<double> middle = u;
      Solver solver;
      CompositeProblem problem =
          problem_of({add(1, fem::assemble_scalar(mesh, {}).matrix, 1, mass), u, mesh});
      for (int step = 0; step < steps; ++step) {
        multiply(mass, u, middle);
        problem.change().set_load(middle);
        solve_composite(solver, problem, middle, {});
        assign_scaled(-1, u, u);
        add_scaled(2, middle, u);
      }
      add_scaled(-std::exp(-2 * M_PI * M_PI * dt * steps), fem::nodal_values(mesh, wave), u);
      EXPECT_LT(max_norm(u), 1e-3) << lumped;
    }
  }
}

TEST(HeatEquation, IsRecognisedOnAUniformGrid) {
  for (const fem::Shape shape : {fem::Shape::triangle, fem::Shape::quadrilateral}) {
    for (const bool lumped : {false, true}) {
      const Improved result = improve(HeatSteps(fem::unit_grid(shape, 32), 1e-3, lumped).system);
      EXPECT_GT(result.gain(), 20) << lumped;
      EXPECT_THAT(result.warnings(), HasSubstr("load_rule"));
    }
  }
}

TEST(NewLoad, MayFollowAnotherRule) {
  const System lumped = make_system("poisson", irregular(), {.load = Load::lumped});
  const System accurate = make_system("poisson", irregular());
  Solver solver;
  CompositeProblem problem = problem_of(lumped);
  Buffer<double> x(lumped.rhs.size());
  ASSERT_TRUE(solve_composite(solver, problem, x, {}));
  problem.change().set_load(accurate.rhs);
  ASSERT_TRUE(solve_composite(solver, problem, x, {}));
  EXPECT_EQ(x, improve(accurate).x);
}

TEST(NewValues, GiveTheAnswerOfAFreshProblem) {
  const System first = make_system("poisson", irregular());
  const System second = make_system("variable", irregular());
  Solver solver;
  CompositeProblem problem = problem_of(first);
  Improved result{Buffer<double>(first.rhs.size())};
  const auto solve = [&] {
    EXPECT_TRUE(solve_composite(solver, problem, result.x, {}));
    result.statistics = solver.statistics();
  };
  solve();
  problem.change().set_values(std::make_shared<Csr>(second.matrix), second.rhs);
  solve();
  EXPECT_EQ(result.fact("fit"), "updated");
  const Improved fresh = improve(second);
  EXPECT_LT(norm(minus(result.x, fresh.x)), 1e-3 * norm(fresh.estimate));

  Csr scaled = second.matrix;
  assign_scaled(2, scaled.value, scaled.value);
  problem.change().set_values(std::make_shared<Csr>(scaled), second.rhs);
  solve();
  EXPECT_EQ(result.fact("hierarchy"), "updated");

  // Neither another setup nor other options may be mistaken for the last ones.
  solver.update(std::make_shared<Csr>(second.matrix));
  solve();
  EXPECT_EQ(result.fact("hierarchy"), "new");
  solver.options.coarse_size = 50;
  solve();
  EXPECT_EQ(result.fact("hierarchy"), "new");
  assign_scaled(2, result.x, result.x);
  EXPECT_LT(norm(minus(result.x, fresh.x)), 1e-3 * norm(fresh.estimate));
}

}  // namespace
}  // namespace acmg::test
