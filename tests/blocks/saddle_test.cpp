#include "blocks/systems.hpp"
#include "tools/fem/pressure.hpp"
#include "tools/gallery/saddle_system.hpp"

namespace acmg::blocks {
namespace {

std::string schur_of(const runs::Run& run) {
  return fact(run.statistics.plan, "schur");
}

Index primal_rows(const System& system) {
  return static_cast<Index>(std::ranges::count(system.fields, 0));
}

System stokes() {
  return make("stokes", 14);
}

/// Row i becomes row `order[i]`'s.
System reordered(System system, const Buffer<Index>& order) {
  system.matrix =
      submatrix(system.matrix, order, positions_in(order, count_of(order)), count_of(order));
  sort_rows(system.matrix);
  system.rhs = tabulate<double>(count_of(order), [&](Index i) { return system.rhs[order[i]]; });
  system.fields = follow(order, system.fields);
  return system;
}

System with_identity_rows(System system, const std::function<bool(Index)>& is_fixed) {
  system.matrix =
      add(1,
          edited(system.matrix,
                 [&](Index i, Index j, double a) { return is_fixed(i) || is_fixed(j) ? 0 : a; }),
          1, diagonal_matrix(system.matrix.rows, is_fixed));
  for (Index i = 0; i < system.matrix.rows; ++i) system.rhs[i] *= is_fixed(i) ? 0 : 1;
  return system;
}

/// With a wall in place of the outlet, so that the pressure has no level.
System cavity() {
  const System open = stokes();
  return with_identity_rows(
      open, [&](Index i) { return open.fields[i] == 0 && open.mesh.coordinates[i / 2][0] == 1; });
}

TEST(SaddlePoint, EachKindTakesTheSchurApproximationThatSuitsIt) {
  EXPECT_THAT(schur_of(expect_solved(stokes(), 45)), HasSubstr("diagonal"));
  EXPECT_THAT(schur_of(expect_solved(make("stokes", 24, {}, 1), 45)), HasSubstr("diagonal"));
  EXPECT_THAT(schur_of(expect_solved(make("rubber", 12), 55)), HasSubstr("diagonal"));
  EXPECT_THAT(schur_of(expect_solved(make("oseen", 16, 0.02), 50)), HasSubstr("convection"));
  EXPECT_THAT(schur_of(expect_solved(make("darcy", 24), 30)),
              testing::MatchesRegex("[0-9.]+ product"));
  expect_solved(make("stokes", 4, {}, 2, fem::Shape::tetrahedron), 70);
  expect_solved(make("darcy", 5, 2, 1, fem::Shape::tetrahedron), 35);
}

TEST(SaddlePoint, ACompliantPressureIsOneFieldHoweverFaintItsDiagonal) {
  for (const double poisson : {0.49, 0.499, 0.4999, 0.49995, 0.49999, 0.4999999}) {
    const System system = make("rubber", 12, poisson);
    const Solver solver = runs::set_up(alone(system), iterating);
    EXPECT_EQ(fact(solver.statistics().detected, "saddle_point"), "169 constraints") << poisson;
  }
}

TEST(SaddlePoint, TheWrongApproximationIsSlow) {
  const System darcy = make("darcy", 24);
  Values x(darcy.rhs.size(), 0.0);
  Solver solver =
      runs::set_up(alone(darcy), iterating + "schur=diagonal max_iterations=60 ladder=false");
  EXPECT_FALSE(solver.solve(darcy.rhs, x));
}

TEST(SaddlePoint, IterationsDoNotGrowWithTheMesh) {
  for (const char* name : {"stokes", "darcy"}) {
    const auto iterations = [&](Index size) {
      const System system = make(name, size);
      return runs::solve(alone(system), system.rhs, iterating).statistics.iterations;
    };
    EXPECT_LE(iterations(64), 4 * iterations(20) / 3) << name;
  }
}

TEST(SaddlePoint, ATimeStepOfAnyLengthIsAsEasy) {
  const System steady = stokes();
  const Csr mass = fem::assemble_scalar(
                       steady.mesh, {.diffusion = [](const Point&) { return fem::isotropic(0); },
                                     .reaction = [](const Point&) { return 1; }})
                       .matrix;
  const Index velocities = primal_rows(steady);
  for (const double rate : {1e2, 1e4, 1e6}) {
    System step = steady;
    step.matrix = edited(steady.matrix, [&](Index i, Index j, double a) {
      const bool is_velocity = std::max(i, j) < velocities;
      return is_velocity ? a + rate * CsrView(mass).at(i / 2, j / 2) : a;
    });
    EXPECT_THAT(schur_of(expect_solved(step, 40)), HasSubstr("product")) << rate;
  }
}

TEST(SaddlePoint, FindsTheFieldsInAnyOrder) {
  const System system = stokes();
  const Index rows = system.matrix.rows;
  const int by_field = expect_solved(system, 45).statistics.iterations;
  Buffer<Index> order = all_indices(rows);
  std::ranges::sort(order, {}, [](Index i) { return noise(i); });
  expect_solved(reordered(system, order), by_field + 5);

  const System equal_order = make("stokes", 24, {}, 1);
  const Index nodes = equal_order.mesh.nodes;
  System by_node = reordered(equal_order, tabulate<Index>(3 * nodes, [&](Index i) {
                               return i % 3 == 2 ? 2 * nodes + i / 3 : i / 3 * 2 + i % 3;
                             }));
  expect_solved(by_node, 45);
  expect_solved(by_node, 45, "", runs::problem_of(by_node));
}

TEST(SaddlePoint, FindsAStabilisedPressureWhoseEquationsAreNegated) {
  System system = make("stokes", 24, {}, 1);
  system.matrix = edited(system.matrix,
                         [&](Index i, Index, double a) { return system.fields[i] == 1 ? -a : a; });
  EXPECT_THAT(fact(expect_solved(system, 45).statistics.plan, "tried"),
              HasSubstr("took saddle_point=true"));
  Problem told = alone(system);
  told.fields = system.fields;
  EXPECT_EQ(fact(expect_solved(system, 45, "", told).statistics.plan, "tried"), "");
}

TEST(SaddlePoint, TakesAnyUnitsSignsAndRegularisation) {
  const System plain = stokes();
  const Index first = primal_rows(plain);
  const auto expect_as_plain = [&](double viscosity, double sign, double corner) {
    SCOPED_TRACE(testing::Message() << viscosity << ' ' << sign << ' ' << corner);
    const Csr a = add(
        sign,
        edited(plain.matrix, [&](Index i, Index j,
                                 double a) { return std::max(i, j) < first ? viscosity * a : a; }),
        corner, diagonal_matrix(plain.matrix.rows, [&](Index i) { return i >= first; }));
    Problem problem;
    problem.matrix = std::make_shared<Csr>(a);
    runs::Run run = runs::solve(problem, plain.rhs, iterating);
    EXPECT_LE(run.statistics.iterations, 70);
    for (Index i = 0; i < a.rows; ++i) run.x[i] *= sign * (i < first ? viscosity : 1);
    EXPECT_LT(distance(run.x, test::direct_solution(plain.matrix, plain.rhs)), 1e-6);
  };
  expect_as_plain(1e21, 1, 0);
  expect_as_plain(1e-6, 1, 0);
  expect_as_plain(1, -1, 0);
  expect_as_plain(1, 1, -1e-12);
  expect_as_plain(1, 1, 1e-12);
}

TEST(SaddlePoint, APenaltyDoesNotHideTheInterior) {
  System penalised = stokes();
  System kept = penalised;
  const auto is_held = [](Index i) { return i >= 200 && i < 220; };
  const Index rows = kept.matrix.rows;
  penalised.matrix = add(1, penalised.matrix, 1e30, diagonal_matrix(rows, is_held));
  kept.matrix = edited(kept.matrix, [&](Index i, Index j, double a) {
    return !is_held(i) ? a : i == j ? 1 : 0;
  });
  for (Index i = 200; is_held(i); ++i) penalised.rhs[i] = 1e30 * (kept.rhs[i] = 1e-3);
  EXPECT_LT(distance(runs::solve(alone(penalised), penalised.rhs, iterating).x,
                     expect_solved(kept, 50).x),
            1e-5);
}

TEST(SaddlePoint, AConstantPressureIsOrdinary) {
  const System closed = cavity();
  const Index first = primal_rows(closed);
  const runs::Run free = runs::solve(alone(closed), closed.rhs, iterating);
  EXPECT_EQ(fact(free.statistics.detected, "null_vectors"), "1");
  EXPECT_LE(free.statistics.iterations, 45);

  const Index pin = first + 30;
  const runs::Run pinned =
      expect_solved(with_identity_rows(closed, [&](Index i) { return i == pin; }),
                    free.statistics.iterations + 6);
  EXPECT_THAT(schur_of(pinned), HasSubstr("the constant"));
  const Values shifted = tabulate<double>(
      closed.matrix.rows, [&](Index i) { return free.x[i] - (i < first ? 0 : free.x[pin]); });
  EXPECT_LT(distance(shifted, pinned.x), 1e-6);

  Values leaking = closed.rhs;
  leaking.back() = 1;
  Values x(leaking.size(), 0.0);
  Solver solver = runs::set_up(alone(closed), iterating);
  EXPECT_FALSE(solver.solve(leaking, x));
  EXPECT_THAT(solver.statistics().advice, HasSubstr("inconsistent"));
}

TEST(SaddlePoint, TakesTheCallersApproximationInAnyScale) {
  const System system = stokes();
  Problem problem = alone(system);
  problem.schur = std::make_shared<Csr>(add(-1e7, system.schur, 0, system.schur));
  EXPECT_EQ(schur_of(expect_solved(system, 45, "", problem)), "the caller's");
  problem.schur = std::make_shared<Csr>(diagonal_matrix(7, [](Index) { return 1; }));
  EXPECT_THAT([&] { runs::set_up(problem, iterating); },
              Refuses("the Schur approximation has 7 rows"));
}

TEST(SaddlePoint, MinresGetsADefinitePreconditioner) {
  for (const System& system : {stokes(), make("darcy", 24), make("multipliers", 4)}) {
    const runs::Run run = expect_solved(system, 110, "krylov=minres");
    EXPECT_EQ(fact(run.statistics.plan, "block_form"), "diagonal");
    Solver solver = runs::set_up(alone(system), iterating + "krylov=minres precision=double");
    const Values u = random_values(system.matrix.rows, 1);
    const Values v = random_values(system.matrix.rows, 2);
    const double uu = dot(u, applied(solver, u));
    EXPECT_GT(uu, 0);
    EXPECT_NEAR(dot(u, applied(solver, v)), dot(v, applied(solver, u)), 1e-10 * uu);
  }
}

TEST(SaddlePoint, MinresTakesOverWhereGmresStalls) {
  const runs::Run run = expect_solved(make("rubber", 8), 200, "restart=1");
  EXPECT_THAT(fact(run.statistics.plan, "tried"), HasSubstr("took krylov=minres"));
}

TEST(Multipliers, TieBodiesWithTheMeshOfThoseAlone) {
  const System tied = make("multipliers", 5);
  const runs::Run run = expect_solved(tied, 35, "", runs::problem_of(tied));
  EXPECT_EQ(fact(run.statistics.plan, "augmentation"), "true");
  EXPECT_THAT(fact(run.statistics.plan, "primal_field"), HasSubstr("3 a node"));
  EXPECT_TRUE(runs::solve(runs::problem_of(tied), tied.rhs, "max_levels=1").statistics.direct);
}

TEST(Multipliers, HoldAFreeBodyThoughSomeAreRedundant) {
  const Mesh mesh = gallery::make_mesh("poisson", {.size = 40});
  const fem::LinearSystem free =
      fem::assemble_scalar(mesh, {.source = [](const Point&) { return 1; }});
  const Buffer<char> fixed = fem::fixed_nodes(mesh, fem::everywhere);
  Buffer<Index> held = indices_where(mesh.nodes, [&](Index i) { return fixed[i] != 0; });
  const auto with_constraints = [&] {
    const Csr b = collect_rows(count_of(held), mesh.nodes,
                               [&](Index k, const auto& visit) { visit(held[k], 1); });
    return gallery::saddle_system(mesh, free, b, {}, filled(b.rows, 0.0));
  };
  const Values once = expect_solved(with_constraints(), 25).x;
  held.insert(held.end(), {held[0], held[5], held[9]});
  const System again = with_constraints();
  const runs::Run run = runs::solve(alone(again), again.rhs, iterating);
  EXPECT_LE(run.statistics.iterations, 25);
  EXPECT_LT(distance(ConstVector(run.x).first(mesh.nodes), ConstVector(once).first(mesh.nodes)),
            1e-6);
}

TEST(SaddlePoint, IsOneLinearMapWithATranspose) {
  expect_one_linear_map(alone(make("oseen", 12, 0.05)));
  expect_one_linear_map(alone(make("stokes", 12, 1e9)));
  expect_one_linear_map(alone(make("multipliers", 4)));
}

TEST(SaddlePoint, IsUpdated) {
  expect_updated(make("oseen", 14, 0.05), make("oseen", 14, 0.04));
  expect_updated(make("darcy", 20, 1), make("darcy", 20, 3));
  expect_updated(stokes(), make("stokes", 14, 30));
}

TEST(SaddlePoint, IsTheSameOnAnyNumberOfThreads) {
  const System system = make("oseen", 40, 0.05);
  EXPECT_EQ(runs::solve(alone(system), system.rhs, "").x,
            runs::solve(alone(system), system.rhs, "threads=3").x);
}

TEST(SaddlePoint, SaysWhatItCannotDo) {
  const System system = stokes();
  EXPECT_THAT([&] { runs::set_up(alone(system), iterating + "saddle_point=false"); },
              Refuses("zero diagonal"));
  EXPECT_THAT([&] { runs::set_up(alone(make("poisson", 20)), iterating + "saddle_point=true"); },
              Refuses("no field of constraints"));
  Problem problem = alone(system);
  problem.fields = {0, 1};
  EXPECT_THAT([&] { runs::set_up(problem, ""); }, Refuses("the fields are given for 2 rows"));
  Solver solver = runs::set_up(alone(system), iterating + "krylov=cg");
  Values x(system.rhs.size(), 0.0);
  EXPECT_FALSE(solver.solve(system.rhs, x));
  EXPECT_THAT(solver.statistics().advice, HasSubstr("CG needs a definite matrix"));
}

TEST(SaddlePoint, FieldsOfADefiniteSystemChangeNothing) {
  const System body = make("elasticity", 12);
  Problem problem = runs::problem_of(body);
  const Values without = runs::solve(problem, body.rhs, iterating).x;
  problem.fields =
      tabulate<Index>(body.matrix.rows, [&](Index i) { return i % body.mesh.dimension; });
  EXPECT_EQ(runs::solve(problem, body.rhs, iterating).x, without);
}

}  // namespace
}  // namespace acmg::blocks
