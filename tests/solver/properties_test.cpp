// What holds of the preconditioner and the solve on every kind of system.

#include <Eigen/SparseCore>

#include "solver/field_cases.hpp"
#include "support/scalar_boundary.hpp"
#include "support/solver_runs.hpp"

namespace acmg::field {
namespace {

struct Kind {
  const char* name;
  Case system;
  bool definite;
};

Case with_hub(const Case& clean, double in_column) {
  const Index n = clean.a.rows;
  const Buffer<Index> is_free = free_row_numbers(clean.a);
  std::vector<Triplet> entries = triplets_of(clean.a);
  for (Index i = 0; i < n; ++i) {
    if (is_free[i] == none) continue;
    entries.insert(entries.end(), {{i, i, 0.01}, {n, n, 0.01}, {n, i, -0.01}, {i, n, -in_column}});
  }
  return make_case({csr_from_triplets(n + 1, n + 1, entries), Values(n + 1, 1.0)}, {});
}

const std::vector<Kind>& kinds() {
  static const std::vector<Kind> all = [] {
    const Mesh mesh = triangles(32);
    const Case clean = poisson(mesh);
    return std::vector<Kind>{
        {"poisson", clean, true},
        {"elasticity", solid(tetrahedra(6)), true},
        {"units", rescaled(clean, random_units(1), random_units(1)), true},
        {"hub", with_hub(clean, 0.01), true},
        {"neumann", floating(free_poisson(mesh).matrix, mesh, {Values(mesh.nodes, 1.0)}), true},
        {"kept columns", poisson(mesh, fem::Columns::kept), false},
        {"scaled rows", rescaled(clean, random_units(1), unit), false},
        {"lopsided hub", with_hub(clean, 0.004), false},
        {"advection", advection(mesh), false}};
  }();
  return all;
}

Solver set_up(const Case& system, const std::string& options = "") {
  return runs::set_up(
      problem_of(system, system.mesh.nodes > 0 ? Given::coordinates : Given::matrix), options);
}

Values applied(Solver& solver, ConstVector r) {
  Values z(r.size());
  solver.apply(r, z);
  return z;
}

Eigen::SparseMatrix<double> to_eigen(const Csr& a) {
  return Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor>>(
      a.rows, a.columns, a.entries(), a.start.data(), a.column.data(), a.value.data());
}

TEST(Apply, IsLinearAndHasATransposeAndIsDefiniteWhereTheMatrixIs) {
  for (const Kind& kind : kinds()) {
    for (const Precision precision : {Precision::full, Precision::single}) {
      SCOPED_TRACE(kind.name);
      const double digits = precision == Precision::full ? 1e-11 : 1e-5;
      Solver solver = set_up(kind.system,
                             precision == Precision::full ? "precision=double" : "precision=float");
      const Values u = grid::noise(kind.system.a.rows, 1);
      const Values v = grid::noise(kind.system.a.rows, 2);
      const Values mu = applied(solver, u);
      const Values mv = applied(solver, v);

      Values sum = u;
      Values expected = mu;
      add_scaled(-3, v, sum);
      add_scaled(-3, mv, expected);
      solver.apply(sum, sum);
      EXPECT_LT(grid::relative_distance(sum, expected), digits);

      Values transposed = v;
      solver.apply_transposed(transposed, transposed);
      EXPECT_NEAR(dot(transposed, u), dot(v, mu), digits * norm(v) * norm(mu));
      if (!kind.definite) continue;
      EXPECT_NEAR(dot(mv, u), dot(v, mu), digits * norm(v) * norm(mu));
      EXPECT_GT(dot(u, mu), 0);
      EXPECT_GT(dot(v, mv), 0);
    }
  }
}

TEST(Levels, AreGalerkinProductsInTheCallersNumberingAndUnits) {
  for (const Kind& kind : kinds()) {
    if (!kind.definite) continue;
    SCOPED_TRACE(kind.name);
    // Through an update, whose levels must be as exact as those of a setup.
    Solver solver = set_up(rescaled(
                               kind.system, [](Index) { return 3.0; }, unit),
                           "coarse_size=30");
    EXPECT_TRUE(solver.update(Held<CsrView>(kind.system.a)));
    EXPECT_EQ(solver.level_matrix(0).value, kind.system.a.value);
    for (Index l = 0; l + 1 < count_of(solver.statistics().levels); ++l) {
      const Eigen::SparseMatrix<double> p = to_eigen(solver.level_prolongation(l));
      const Eigen::SparseMatrix<double> restriction = p.transpose();
      const Eigen::SparseMatrix<double> product =
          restriction * to_eigen(solver.level_matrix(l)) * p;
      EXPECT_LT((product - to_eigen(solver.level_matrix(l + 1))).norm(), 1e-11 * product.norm());
    }
  }
}

TEST(Solve, SeveralLoadsAgreeWithSingleSolves) {
  constexpr Index count = 11;
  for (const Kind& kind : kinds()) {
    SCOPED_TRACE(kind.name);
    const std::size_t n = kind.system.a.rows;
    Solver solver = set_up(kind.system, "tolerance=1e-11 threads=1");
    Values loads;
    for (Index s = 0; s < count; ++s) {
      const Values b = grid::times(kind.system.a, grid::noise(kind.system.a.rows, s));
      for (const double value : b) loads.push_back(s == 2 ? 0 : value * std::pow(1e3, s - 5));
    }
    Values together(loads.size(), 0.0);
    EXPECT_TRUE(solver.solve(loads, together, count)) << solver.statistics().advice;
    for (Index s = 0; s < count; ++s) {
      Values alone(n, 0.0);
      solver.solve(ConstVector(loads).subspan(s * n, n), alone);
      const double size = norm(alone);
      add_scaled(-1, ConstVector(together).subspan(s * n, n), alone);
      EXPECT_LE(norm(alone), 1e-7 * size) << s;
    }
  }
}

TEST(Solve, TheSolutionAsAGuessTakesNoIterations) {
  for (const Kind& kind : kinds()) {
    Solver solver = set_up(kind.system);
    Values x = kind.system.solution;
    EXPECT_TRUE(solver.solve(kind.system.b, x)) << kind.name;
    EXPECT_EQ(solver.statistics().iterations, 0) << kind.name;
  }
}

TEST(Solve, EveryInstructionSetAgreesWithADirectSolve) {
  for (const Kind& kind : kinds()) {
    for (const char* choice : {"baseline", "avx2", "auto"}) {
      Solver solver = set_up(kind.system, std::string("instructions=") + choice);
      const Result result = solve_with(solver, kind.system);
      EXPECT_TRUE(result.statistics.converged) << kind.name;
      EXPECT_LT(result.error, 1e-6) << kind.name;
    }
  }
}

TEST(Solve, IsTheSameBitForBitOnAnyNumberOfThreads) {
  const Mesh plane = triangles(250);
  const auto wind = [](const Point& p) { return Point{50 * p[1], 20, 0}; };
  const fem::LinearSystem stirred =
      fem::assemble_scalar(plane, {.velocity = wind, .supg = true, .gauss_points = 1}, {});
  const Mesh sheet = triangles(180);
  for (const Case& system :
       {floating(free_poisson(plane).matrix, plane, {}), floating(stirred.matrix, plane, {}),
        floating(free_solid(sheet).matrix, sheet, {})}) {
    ASSERT_GT(system.a.rows, 70000);
    const Result serial = solve(system, Given::coordinates, "threads=1");
    EXPECT_TRUE(serial.statistics.converged);
    for (const int threads : {2, 5}) {
      EXPECT_TRUE(solve(system, Given::coordinates, "threads=" + std::to_string(threads)).x ==
                  serial.x)
          << threads;
    }
  }
}

void expect_update_like_setup(Solver& solver, const Case& next) {
  solver.update(std::make_shared<const Csr>(next.a));
  const Result updated = solve_with(solver, next);
  Solver fresh = set_up(next);
  const Result expected = solve_with(fresh, next);
  EXPECT_TRUE(updated.statistics.converged) << updated.statistics.advice;
  EXPECT_LE(updated.statistics.iterations, expected.statistics.iterations + 4);
  EXPECT_LT(updated.error, 1e-5);
  EXPECT_EQ(updated.detected("null_vectors"), expected.detected("null_vectors"));
}

TEST(Update, KeepsUpWithSmallChangesToEveryKind) {
  for (const Kind& kind : kinds()) {
    SCOPED_TRACE(kind.name);
    Solver solver = set_up(kind.system);
    const Csr before = solver.level_prolongation(0);
    expect_update_like_setup(solver, rescaled(
                                         kind.system, [](Index) { return -3.0; }, unit));
    Case shifted = kind.system;
    for (Index i = 0; i < shifted.a.rows; ++i)
      shifted.a.value[CsrView(shifted.a).find(i, i)] *= 1.001;
    expect_update_like_setup(solver, make_case({shifted.a, shifted.b}, shifted.mesh));
    expect_update_like_setup(solver, kind.system);
    EXPECT_EQ(solver.level_prolongation(0).value, before.value);
  }
}

TEST(Update, FollowsAChangeOfConstraintsSymmetryOrUnits) {
  const Mesh mesh = triangles(32);
  const Csr pattern = add(0, free_poisson(mesh).matrix, 0, free_poisson(mesh).matrix);
  std::vector<Case> steps;
  for (const Kind& kind : kinds()) {
    if (kind.system.a.rows != mesh.nodes) continue;
    steps.push_back(kind.system);
    steps.back().a = add(1, kind.system.a, 1, pattern);
  }
  for (const Case& first : steps) {
    for (const Case& second : steps) {
      Solver solver = set_up(first);
      expect_update_like_setup(solver, second);
    }
  }
}

TEST(Update, ThatIsRefusedChangesNothing) {
  const Case& system = kinds().front().system;
  Solver solver = set_up(system, "saddle_point=false");
  const Values before = applied(solver, system.b);
  std::vector<Triplet> entries = triplets_of(system.a);
  entries.push_back({3, system.a.rows - 1, 1});
  const Csr wider = csr_from_triplets(system.a.rows, system.a.rows, entries);
  EXPECT_THAT(refusal_of([&] { solver.update(std::make_shared<const Csr>(wider)); }),
              testing::HasSubstr("pattern of row 3"));
  solver.options.direct_fallback = false;
  Csr hollow = system.a;
  for (Index i = 0; i < hollow.rows; ++i) {
    if (hollow.columns_of(i).size() > 3 && i % 4 == 0) hollow.value[CsrView(hollow).find(i, i)] = 0;
  }
  EXPECT_THAT(refusal_of([&] { solver.update(std::make_shared<const Csr>(hollow)); }),
              testing::HasSubstr("zero diagonal"));
  EXPECT_EQ(applied(solver, system.b), before);
}

}  // namespace
}  // namespace acmg::field
