// acmg_apply is one finite, symmetric map, at any scale and whatever solves have done.

#include "solver/field_cases.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

Values applied(Solver& solver, const Values& r) {
  Values z(r.size());
  solver.apply(r, z);
  return z;
}

/// |u'Mv - v'Mu| over the root of u'Mu v'Mv
double asymmetry(Solver& solver) {
  const Values u = grid::noise(solver.rows(), 1);
  const Values v = grid::noise(solver.rows(), 2);
  const Values mu = applied(solver, u);
  const Values mv = applied(solver, v);
  return std::abs(dot(u, mv) - dot(v, mu)) / std::sqrt(dot(u, mu)) / std::sqrt(dot(v, mv));
}

TEST(Apply, FollowsTheScaleOfAnElasticBody) {
  const Case body = solid(tetrahedra(7));
  for (const Given given : {Given::matrix, Given::coordinates}) {
    Solver plain = runs::set_up(problem_of(body, given), "coarse_size=50");
    for (const double scale : {1e55, 1e-80, 1e150, 1e-200}) {
      Case scaled = body;
      assign_scaled(scale, scaled.a.value, scaled.a.value);
      Solver solver = runs::set_up(problem_of(scaled, given), "coarse_size=50");
      Values z = applied(solver, body.b);
      assign_scaled(scale, z, z);
      EXPECT_LT(grid::relative_distance(z, applied(plain, body.b)), 0.05) << scale;
    }
  }
}

TEST(Apply, IsSymmetricOnThinBodiesWithAnyModesAndSmoother) {
  for (const double aspect : {1.0, 10.0, 100.0}) {
    Mesh mesh = triangles(22);
    fem::move_nodes(mesh, [=](const Point& p) { return Point{p.x, p.y / aspect, 0}; });
    const Case body = solid(mesh);
    for (const Given given : {Given::matrix, Given::coordinates}) {
      for (const char* smoother : {"gauss-seidel", "schwarz", "ilu"}) {
        Solver solver = runs::set_up(problem_of(body, given),
                                     fmt::format("coarse_size=30 smoother={}", smoother));
        EXPECT_LT(asymmetry(solver), 1e-3) << aspect << ' ' << smoother;
      }
    }
  }
}

TEST(Apply, IsUnchangedByASolveThatGoesToDoubleOrIsFactored) {
  std::vector<Triplet> entries = triplets_of(grid::matrix(40));
  for (Index i = 0; i < 1600; ++i) entries.push_back({i, i, -1.3});
  const Case waves = make_case({csr_from_triplets(1600, 1600, entries), grid::noise(1600)}, {});
  Solver solver = runs::set_up(problem_of(waves, Given::matrix), "coarse_size=20");
  const Values before = applied(solver, waves.b);
  const Result result = solve_with(solver, waves);
  EXPECT_THAT(result.statistics.warnings, testing::Contains(testing::HasSubstr("in double")));
  EXPECT_TRUE(result.statistics.direct);
  EXPECT_EQ(applied(solver, waves.b), before);

  solver.log.on_progress = [](const char*, double) { return true; };
  EXPECT_THROW(solver.update(std::make_shared<Csr>(waves.a)), Error);
  EXPECT_EQ(applied(solver, waves.b), before);
}

TEST(Update, ToASingularMatrixFindsItsNullVectors) {
  for (const double leak : {1e-3, 1.0, 1e3}) {
    Case system{grid::matrix(50, {.leak = leak}), grid::noise(2500), {}};
    Solver solver = runs::set_up(problem_of(system, Given::matrix), "project_rhs=true");
    system.a = grid::matrix(50, {.leak = 0});
    solver.update(std::make_shared<Csr>(system.a));
    const Result result = solve_with(solver, system);
    EXPECT_EQ(result.detected("null_vectors"), "1") << leak;
    EXPECT_TRUE(result.statistics.converged) << result.statistics.advice;
  }
}

TEST(Overlap, PastItsLimitIsRefusedAndBelowItReportsProgress) {
  const Problem problem = problem_of({grid::matrix(120), {}, {}}, Given::matrix);
  EXPECT_THAT(refusal_of([&] { runs::set_up(problem, "smoother=schwarz overlap=100"); }),
              testing::HasSubstr("lower overlap"));
  const auto calls_with = [&](const char* smoother) {
    Solver solver;
    set_option(solver.options, "smoother", smoother);
    int calls = 0;
    solver.log.on_progress = [&](const char*, double) { return ++calls < 0; };
    solver.setup(problem);
    return calls;
  };
  EXPECT_GT(calls_with("schwarz"), calls_with("jacobi") + 8);
}

}  // namespace
}  // namespace acmg::field
