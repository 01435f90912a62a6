// Singular systems, and those that must fail honestly.

#include "solver/field_cases.hpp"

namespace acmg::field {
namespace {

using testing::AllOf;
using testing::HasSubstr;

Case neumann(const Mesh& mesh, Index bodies = 1) {
  std::vector<Values> constants(bodies, Values(mesh.nodes, 0.0));
  for (Index i = 0; i < mesh.nodes; ++i) constants[i / (mesh.nodes / bodies)][i] = 1;
  return floating(free_poisson(mesh).matrix, mesh, constants);
}

Case free_body(const Mesh& mesh) {
  const Table modes = fem::rigid_body_modes(mesh);
  std::vector<Values> vectors(modes.columns, Values(modes.rows));
  for (Index i = 0; i < modes.rows; ++i) {
    for (Index m = 0; m < modes.columns; ++m) vectors[m][i] = modes[i][m];
  }
  return floating(free_solid(mesh).matrix, mesh, vectors);
}

Case stirred(const Mesh& mesh) {
  const auto wind = [](const Point& p) { return Point{4 * p[1], 2 - 3 * p[1] * p[0], 0}; };
  return floating(fem::assemble_scalar(mesh, {.velocity = wind, .gauss_points = 2}).matrix, mesh,
                  {Values(mesh.nodes, 1.0)});
}

void expect_inconsistent(Case system, Given given, int most_iterations = 30) {
  system.b.assign(system.b.size(), 1.0);
  system.b[0] = 3;
  const Result result = solve(system, given);
  EXPECT_FALSE(result.statistics.converged);
  EXPECT_THAT(result.statistics.advice, AllOf(HasSubstr("singular"), HasSubstr("inconsistent")));
  EXPECT_LE(result.statistics.iterations, most_iterations);
  EXPECT_TRUE(std::isfinite(max_norm(result.x)));
}

TEST(Singular, PureNeumannKeepsTheMeanOfTheGuess) {
  for (const Mesh& mesh :
       {triangles(), tetrahedra(12), triangles(8), fem::unit_grid(fem::Shape::quadrilateral, 64)}) {
    const Case system = neumann(mesh);
    const Result result = expect_solved(system);
    EXPECT_EQ(result.detected("null_vectors"), "1");
    EXPECT_NEAR(dot(result.x, system.null_vectors[0]) / mesh.nodes, 0, 1e-10);
    expect_inconsistent(system, Given::elements);
  }
}

TEST(Singular, FewOrManyFreeBodies) {
  const Case two = neumann(two_bodies(triangles(36)), 2);
  EXPECT_EQ(expect_solved(two).detected("null_vectors"), "2");
  Mesh crowd = triangles(2);
  for (int doubling = 0; doubling < 8; ++doubling) crowd = two_bodies(crowd);
  const Case many = neumann(crowd, 256);
  EXPECT_EQ(expect_solved(many, Given::elements).detected("null_vectors"), "256");
  expect_inconsistent(many, Given::elements);
}

TEST(Singular, LoadsThatBalanceOnlyAcrossBodiesAreInconsistent) {
  Case two = neumann(two_bodies(triangles(36)), 2);
  two.b.front() += 1;
  two.b.back() -= 1;
  EXPECT_THAT(solve(two, Given::matrix).statistics.advice, HasSubstr("2 null vectors"));
}

TEST(Singular, AFreeBodyBesideAHeldOne) {
  const Mesh mesh = two_bodies(triangles(36));
  Case system = neumann(mesh, 2);
  system.null_vectors.erase(system.null_vectors.begin());
  system.a.value[CsrView(system.a).find(0, 0)] += 1;
  system.b = grid::times(system.a, system.solution);
  EXPECT_EQ(expect_solved(system).detected("null_vectors"), "1");
}

TEST(Singular, AFreeElasticBody) {
  for (const Mesh& mesh : {triangles(32), tetrahedra(8)}) {
    const Case system = free_body(mesh);
    EXPECT_EQ(expect_solved(system).detected("null_vectors"), mesh.dimension == 2 ? "3" : "6");
    expect_inconsistent(system, Given::coordinates);
    expect_inconsistent(system, Given::matrix, 40);
  }
}

TEST(Singular, NonsymmetricOnEitherSide) {
  const Case system = stirred(triangles());
  EXPECT_EQ(expect_solved(system).detected("null_vectors"), "1");
  expect_inconsistent(system, Given::matrix);

  Case conserving = floating(transpose(system.a), system.mesh, {});
  conserving.solution.clear();
  EXPECT_LT(max_norm(expect_solved(conserving).x), 100);
  expect_inconsistent(conserving, Given::matrix, 100);
}

TEST(Singular, InMixedUnitsOrNegated) {
  const Case clean = neumann(triangles());
  expect_solved(rescaled(
      clean, [](Index) { return -1e30; }, unit));
  const RowValue units = random_units(3);
  for (const Case& system : {rescaled(clean, units, units), rescaled(clean, units, unit),
                             rescaled(clean, unit, units)}) {
    EXPECT_EQ(expect_solved(system).detected("null_vectors"), "1");
    expect_inconsistent(system, Given::matrix, 45);
  }
}

TEST(Singular, AnImbalanceWithinTheToleranceIsSolved) {
  Case system = neumann(triangles());
  add_scaled(3e-9 * norm(system.b) / norm(system.null_vectors[0]), system.null_vectors[0],
             system.b);
  expect_solved(system);
}

TEST(Singular, NearlySoIsSolvedAsItStands) {
  const Mesh mesh = triangles();
  for (const double shift : {1e-4, 1e-8}) {
    Case system = neumann(mesh);
    for (Index i = 0; i < mesh.nodes; ++i)
      system.a.value[CsrView(system.a).find(i, i)] += shift / mesh.nodes;
    EXPECT_EQ(expect_solved(system).detected("null_vectors"), "");
  }
}

TEST(Singular, EmptyRowsTakeNoLoad) {
  Case system = poisson(triangles());
  const Index n = system.a.rows;
  system.a = csr_from_triplets(n + 2, n + 2, triplets_of(system.a));
  system.b.resize(n + 2, 0.0);
  system.solution.resize(n + 2, 0.0);
  EXPECT_EQ(expect_solved(system, Given::matrix).detected("empty_rows"), "2");
  system.b.back() = 1;
  const Result result = solve(system, Given::matrix);
  EXPECT_FALSE(result.statistics.converged);
  EXPECT_THAT(result.statistics.advice,
              AllOf(HasSubstr("inconsistent"), HasSubstr(fmt::format("row {} ", n + 1))));
  EXPECT_LE(result.statistics.iterations, 30);
  EXPECT_LT(result.error, 1e-5);
}

Case helmholtz(double shift) {
  Case system = poisson(triangles());
  const Buffer<Index> is_free = free_row_numbers(system.a);
  for (Index i = 0; i < system.a.rows; ++i) {
    if (is_free[i] != none) system.a.value[CsrView(system.a).find(i, i)] -= shift;
  }
  return make_case({system.a, system.b}, system.mesh);
}

TEST(Failure, AnIndefiniteMatrixUnderCg) {
  const Result result = solve(helmholtz(0.05), Given::matrix, "krylov=cg direct_fallback=false");
  EXPECT_FALSE(result.statistics.converged);
  EXPECT_THAT(result.statistics.advice, AllOf(HasSubstr("indefinite"), HasSubstr("krylov=gmres")));
}

TEST(Failure, AnIndefiniteMatrixGoesToGmres) {
  const Result mild = solve(helmholtz(0.05), Given::matrix);
  EXPECT_TRUE(mild.statistics.converged);
  EXPECT_LT(mild.error, 1e-5);
  EXPECT_THAT(mild.statistics.warnings, testing::Contains(HasSubstr("GMRES")));
  const Result hard = solve(helmholtz(2), Given::matrix, "max_iterations=60 direct_fallback=false");
  EXPECT_FALSE(hard.statistics.converged);
  EXPECT_THAT(hard.statistics.advice, HasSubstr("indefinite"));
}

TEST(Failure, CgOnANonsymmetricMatrix) {
  const Result result = solve(advection(triangles()), Given::matrix,
                              "tolerance=1e-12 max_iterations=20 krylov=cg direct_fallback=false");
  EXPECT_FALSE(result.statistics.converged);
  EXPECT_THAT(result.statistics.advice, HasSubstr("symmetric"));
}

TEST(Failure, ASaddlePointThatMayNotBeSplitIsRefusedOrSolvedDirectly) {
  const Csr block = grid::matrix(30);
  std::vector<Triplet> entries = triplets_of(block);
  for (Index p = 0; p < 300; ++p) {
    entries.insert(entries.end(), {{900 + p, 3 * p, 1},
                                   {3 * p, 900 + p, 1},
                                   {900 + p, 3 * p + 1, -1},
                                   {3 * p + 1, 900 + p, -1}});
  }
  const Case system{csr_from_triplets(1200, 1200, entries), grid::noise(1200), {}};
  EXPECT_THAT(
      refusal_of([&] { solve(system, Given::matrix, "saddle_point=false direct_fallback=false"); }),
      AllOf(HasSubstr("row 900 has a zero diagonal"), HasSubstr("saddle")));
  EXPECT_TRUE(solve(system, Given::matrix, "max_levels=1").statistics.converged);
  EXPECT_TRUE(solve(system, Given::matrix, "saddle_point=false").statistics.direct);
  EXPECT_FALSE(expect_solved(system, Given::matrix).statistics.direct);
}

TEST(Failure, ATrianglePassedAsGeneral) {
  for (Case system : {poisson(triangles()), poisson(triangles(6)), solid(tetrahedra(5))}) {
    std::vector<Triplet> entries = triplets_of(system.a);
    std::erase_if(entries, [](const Triplet& entry) { return entry.column > entry.row; });
    system.a = csr_from_triplets(system.a.rows, system.a.rows, entries);
    for (int side = 0; side < 2; ++side, system.a = transpose(system.a)) {
      EXPECT_THAT(refusal_of([&] { solve(system, Given::matrix); }), HasSubstr("one triangle"));
    }
  }
}

TEST(Failure, PureUpwindingIsTriangularAndMeant) {
  const Csr a = grid::matrix(40, {.wind = 1, .conductivity = [](Index, Index) { return 0.0; }});
  const Result result = expect_solved(make_case({a, Values(1600, 1.0)}, {}), Given::matrix);
  EXPECT_EQ(result.detected("shape"), "triangular");
}

TEST(Failure, AToleranceBelowRoundingStopsEarly) {
  for (const Case& system : {poisson(triangles()), advection(triangles()), neumann(triangles())}) {
    for (const double tolerance : {1e-17, 1e-30}) {
      const Result result = solve(system, Given::matrix, fmt::format("tolerance={}", tolerance));
      EXPECT_FALSE(result.statistics.converged);
      EXPECT_THAT(result.statistics.advice, HasSubstr("rounding stopped"));
      EXPECT_LE(result.statistics.iterations, 60);
      EXPECT_LT(result.error, 1e-10);
    }
  }
}

TEST(KeptColumns, BesideAHugeModulusAndNoSource) {
  const Mesh mesh = triangles();
  const Case clean = make_case(fem::assemble_scalar(mesh, {}, {.value = boundary_value}), mesh);
  const Buffer<Index> is_free = free_row_numbers(clean.a);
  const auto modulus = [&](Index i) { return is_free[i] == none ? 1 : 2e11; };
  const Result result = solve(rescaled(clean, modulus, unit), Given::matrix);
  EXPECT_TRUE(result.statistics.converged);
  EXPECT_THAT(result.statistics.warnings, testing::Contains(HasSubstr("Dirichlet values")));
  EXPECT_LE(result.statistics.iterations, 30);
  EXPECT_LT(result.error, 1e-10);
}

TEST(Failure, TheIterationLimit) {
  const Result result = solve(poisson(triangles()), Given::matrix, "max_iterations=3");
  EXPECT_FALSE(result.statistics.converged);
  EXPECT_EQ(result.statistics.iterations, 3);
  EXPECT_THAT(result.statistics.advice, HasSubstr("raise max_iterations"));
}

TEST(Failure, InputsThatDoNotFit) {
  Case system = poisson(triangles(12));
  system.b[5] = NAN;
  EXPECT_THAT(refusal_of([&] { solve(system, Given::matrix); }), HasSubstr("nan in row 5"));
  system.mesh = triangles(11);
  EXPECT_THAT(refusal_of([&] { solve(system, Given::elements); }), HasSubstr("does not fit"));
  system.near_nullspace = Table::zeros(3, 1);
  EXPECT_THAT(refusal_of([&] { solve(system, Given::matrix); }), HasSubstr("has 3 rows"));
}

}  // namespace
}  // namespace acmg::field
