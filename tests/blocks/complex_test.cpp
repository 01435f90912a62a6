#include "blocks/systems.hpp"
#include "linalg/complex_form.hpp"

namespace acmg::blocks {
namespace {

System with_entries(System system, const std::function<Complex(Index, Index, Complex)>& edit) {
  const ComplexView a{system.matrix};
  const auto part = [&](Complex factor) {
    return collect_rows(a.rows(), a.rows(), [&](Index i, const auto& visit) {
      a.for_each_entry(
          i, [&](Index j, Complex value) { visit(j, (factor * edit(i, j, value)).real()); });
    });
  };
  system.matrix = real_form(part(1), part({0, -1}));
  return system;
}

std::string method_of(const runs::Run& run) {
  return runs::option_used(run.statistics, "complex_method");
}

TEST(ComplexValues, EddyCurrentsTakeOneRealHierarchyAtAnyFrequency) {
  for (const double frequency : {1.0, 1e3, 1e6})
    EXPECT_EQ(method_of(expect_solved(make("skin", 36, frequency), 36)), "parts") << frequency;
  EXPECT_EQ(method_of(expect_solved(make("skin", 36), 20, "complex_method=pairs")), "pairs");
}

TEST(ComplexValues, AnyConventionOfSignsIsAsEasy) {
  const System system = make("skin", 30);
  for (const Complex factor : {Complex(-1), Complex(0, 1)})
    expect_solved(with_entries(system, [&](Index, Index, Complex a) { return factor * a; }), 36);
  expect_solved(with_entries(system, [](Index, Index, Complex a) { return std::conj(a); }), 36);
  expect_solved(
      with_entries(system, [](Index, Index, Complex a) { return Complex(1, 2) * a.real(); }), 15);
}

TEST(ComplexValues, AHermitianMatrixTakesCg) {
  const System plain = make("skin", 30);
  const Table& x = plain.mesh.coordinates;
  const System magnetic = with_entries(plain, [&](Index i, Index j, Complex a) {
    return std::polar(1.0, 5 * (x[i][0] * x[j][1] - x[i][1] * x[j][0])) * a.real();
  });
  const runs::Run run = expect_solved(magnetic, 30);
  EXPECT_EQ(runs::option_used(run.statistics, "krylov"), "cg");
  EXPECT_EQ(fact(run.statistics.detected, "symmetry"), "complex, Hermitian");
}

TEST(ComplexValues, WavesEndTheLevelsWhileTheyAreResolved) {
  const runs::Run short_waves = expect_solved(make("shifted", 48, 25), 25);
  EXPECT_EQ(method_of(short_waves), "pairs");
  EXPECT_LT(short_waves.statistics.levels.size(),
            expect_solved(make("shifted", 48, 3), 25).statistics.levels.size());
}

TEST(ComplexValues, ShortUndampedWavesEndInTheFallbackOrInAdvice) {
  const System system = with_entries(make("shifted", 40, 50), [](Index, Index, Complex a) {
    return Complex(a.real(), 1e-3 * a.imag());
  });
  const Values b = random_values(system.matrix.rows);
  const runs::Run run = runs::solve(alone(system), b, "");
  EXPECT_TRUE(run.statistics.direct);
  EXPECT_LT(distance(run.x, test::direct_solution(system.matrix, b)), 1e-6);
  Solver solver = runs::set_up(alone(system), iterating + "max_iterations=100");
  Values x(b.size(), 0.0);
  EXPECT_FALSE(solver.solve(b, x));
  EXPECT_THAT(solver.statistics().advice, HasSubstr("high frequency"));
}

TEST(ComplexValues, EdgeElementsComposeWithThem) {
  const System system = make("induction", 7);
  const runs::Run run = runs::solve(alone(system), system.rhs, iterating);
  EXPECT_EQ(fact(run.statistics.plan, "composition"), "complex parts of edge elements");
  EXPECT_LE(run.statistics.iterations, 50);
  EXPECT_LT(distance(times(system.matrix, run.x), system.rhs), 1e-7);
}

TEST(ComplexValues, AComplexPenaltyDoesNotHideTheInterior) {
  const System clean = make("skin", 30);
  const auto is_held = [](Index i) { return i == 400; };
  System kept = with_entries(clean, [&](Index i, Index j, Complex a) {
    return !is_held(i) ? a : i == j ? 1 : 0;
  });
  System penalised = with_entries(clean, [&](Index i, Index j, Complex a) {
    return is_held(i) && i == j ? Complex(1e30, 1e30) : a;
  });
  penalised.rhs[800] = penalised.rhs[801] = 1e30 * (kept.rhs[800] = 0.01);
  EXPECT_LT(distance(runs::solve(alone(penalised), penalised.rhs, iterating).x,
                     expect_solved(kept, 36).x),
            1e-6);
  expect_one_linear_map(alone(penalised));
}

TEST(ComplexValues, ThePreconditionerIsLinearOverThem) {
  const auto times_i = [](const Values& x) {
    return tabulate<double>(count_of(x),
                            [&](Index k) { return k % 2 == 0 ? -x[k + 1] : x[k - 1]; });
  };
  for (const System& system : {make("skin", 24), make("shifted", 24, 8)}) {
    expect_one_linear_map(alone(system));
    Solver solver = runs::set_up(alone(system), iterating + "precision=double");
    const Values r = random_values(system.matrix.rows);
    EXPECT_LT(distance(applied(solver, times_i(r)), times_i(applied(solver, r))), 1e-9);
  }
}

TEST(ComplexValues, AFrequencySweepIsUpdated) {
  expect_updated(make("skin", 30, 100), make("skin", 30, 150));
  expect_updated(make("shifted", 30, 10), make("shifted", 30, 10.5));
  expect_updated(make("induction", 5, 100), make("induction", 5, 200));
}

}  // namespace
}  // namespace acmg::blocks
