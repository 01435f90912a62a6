// Scalar systems that must be solved with default options.

#include "core/noise.hpp"
#include "solver/field_cases.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/gallery/gallery.hpp"
#include "tools/gallery/problems.hpp"

namespace acmg::field {
namespace {

using fem::Columns;
using testing::HasSubstr;

const Case& clean_poisson() {
  static const Case system = poisson(triangles());
  return system;
}

Case penalised(double penalty, const fem::ScalarField& value) {
  const Mesh mesh = triangles();
  fem::LinearSystem system = free_poisson(mesh);
  const Buffer<char> fixed = fem::fixed_nodes(mesh, fem::everywhere);
  const Values values = fem::nodal_values(mesh, value);
  for (Index i = 0; i < mesh.nodes; ++i) {
    if (fixed[i] == 0) continue;
    system.matrix.value[CsrView(system.matrix).find(i, i)] += penalty;
    system.rhs[i] += penalty * values[i];
  }
  return make_case(std::move(system), mesh);
}

Case with_mass(const Mesh& mesh, double stiffness, double mass) {
  const fem::LinearSystem plain = free_poisson(mesh);
  const Csr both =
      fem::assemble_scalar(mesh, {.reaction = [](const Point&) { return 1e6; }}).matrix;
  const Csr mass_matrix = add(1e-6, both, -1e-6, plain.matrix);
  return make_case({add(stiffness, plain.matrix, mass, mass_matrix), plain.rhs}, mesh);
}

RowValue by_region(const Mesh& mesh, double factor) {
  return [&mesh, factor](Index row) { return mesh.coordinates[row][0] > 0.4 ? factor : 1.0; };
}

double random_sign(Index row) {
  return noise(row) > 0 ? 1 : -1;
}

/// Adds a last unknown, coupled to all the others.
Case bordered(fem::LinearSystem system, Mesh mesh, double in_row, double in_column, double corner) {
  const Index n = system.matrix.rows;
  std::vector<Triplet> entries = triplets_of(system.matrix);
  for (Index i = 0; i < n; ++i) {
    entries.push_back({n, i, in_row});
    if (in_column != 0) entries.push_back({i, n, in_column});
  }
  if (corner != 0) entries.push_back({n, n, corner});
  system.rhs.push_back(0.5);
  fem::add_node(mesh, {});
  return make_case({csr_from_triplets(n + 1, n + 1, entries), system.rhs}, std::move(mesh));
}

TEST(Dirichlet, IdentityRowsWithColumnsClearedOrKept) {
  EXPECT_THAT(expect_solved(clean_poisson()).detected("identity_rows"), HasSubstr("cleared"));
  const Result kept = expect_solved(poisson(tetrahedra(12), Columns::kept));
  EXPECT_THAT(kept.detected("identity_rows"), HasSubstr("kept"));
  EXPECT_THAT(kept.statistics.options, testing::Contains(testing::Pair("krylov", "cg")));
}

TEST(Dirichlet, IdentityRowsBesideAnyModulus) {
  for (const Columns columns : {Columns::kept, Columns::eliminated}) {
    const Case clean = poisson(triangles(), columns);
    const Buffer<Index> is_free = free_row_numbers(clean.a);
    for (const double modulus : {2e11, 1e-11}) {
      expect_solved(rescaled(
          clean, [&](Index i) { return is_free[i] == none ? 1 : modulus; }, unit));
    }
  }
}

TEST(Dirichlet, PenaltiesOfAnySize) {
  for (const double penalty : {1e3, 1e5, 3e6, 1e9, 1e12, 1e20, 1e30}) {
    SCOPED_TRACE(penalty);
    EXPECT_NE(expect_solved(penalised(penalty, boundary_value)).detected("penalty_rows"), "");
    expect_solved(penalised(penalty, [](const Point&) { return 0.0; }), Given::matrix);
  }
}

TEST(Dirichlet, UnknownsRemovedLeaveGapsInTheElements) {
  const Buffer<Index> numbers = free_row_numbers(clean_poisson().a);
  Case system = renumbered(clean_poisson(), numbers);
  system.unknowns = {1, numbers};
  expect_solved(system);
  system.unknowns = {};
  system.mesh.nodes = system.a.rows;
  for (Index& node : system.mesh.elements.items) node = numbers[node];
  expect_solved(system, Given::elements);
}

TEST(Sign, NegativeDefiniteWithEitherSignOnConstrainedRows) {
  for (const Columns columns : {Columns::kept, Columns::eliminated}) {
    const Case clean = poisson(triangles(), columns);
    const Buffer<Index> is_free = free_row_numbers(clean.a);
    for (const double fixed : {1.0, -1.0}) {
      const auto sign = [&](Index i) { return is_free[i] == none ? fixed : -1.0; };
      EXPECT_EQ(expect_solved(rescaled(clean, sign, unit)).detected("diagonal"), "negative");
    }
  }
  expect_solved(rescaled(
      penalised(1e20, boundary_value), [](Index) { return -1.0; }, unit));
}

TEST(Sign, RowsOrUnknownsOfEitherSign) {
  const Case& clean = clean_poisson();
  expect_solved(rescaled(clean, random_sign, random_sign));
  expect_solved(rescaled(clean, random_sign, unit));
  expect_solved(rescaled(clean, unit, random_sign));
  expect_solved(rescaled(clean, by_region(clean.mesh, -1), by_region(clean.mesh, -1)));
  const auto chequered = [](Index i) { return i % 2 == 0 ? 1.0 : -1.0; };
  expect_solved(rescaled(poisson(fem::unit_grid(fem::Shape::triangle, 60)), chequered, chequered));
}

TEST(Scale, AnyScaleTakesTheSameIterations) {
  const int usual = solve(clean_poisson(), Given::matrix).statistics.iterations;
  for (const double scale : {1e40, 1e-40, 1e150, 1e-150, 1e20}) {
    const auto factor = [&](Index) { return scale; };
    const auto inverse = [&](Index) { return 1 / scale; };
    for (const Case& system :
         {rescaled(clean_poisson(), factor, unit), rescaled(clean_poisson(), unit, factor),
          rescaled(clean_poisson(), inverse, factor)}) {
      EXPECT_NEAR(expect_solved(system, Given::matrix).statistics.iterations, usual, 1) << scale;
    }
  }
}

TEST(Scale, AZeroLoadGivesZeroWhateverTheGuess) {
  Solver solver;
  solver.setup(problem_of(clean_poisson(), Given::matrix));
  Values x = clean_poisson().solution;
  EXPECT_TRUE(solver.solve(Values(x.size(), 0.0), x));
  EXPECT_EQ(max_norm(x), 0);
  EXPECT_EQ(solver.statistics().iterations, 0);
}

void expect_solved_in_any_units(const Case& clean, const RowValue& first, const RowValue& second) {
  expect_solved(rescaled(clean, first, first), Given::matrix);
  expect_solved(rescaled(clean, first, unit), Given::coordinates);
  expect_solved(rescaled(clean, unit, first), Given::matrix);
  expect_solved(rescaled(clean, first, second), Given::coordinates);
}

TEST(Units, RandomForEachRow) {
  for (const double decades : {0.15, 3.0, 8.0}) {
    SCOPED_TRACE(decades);
    expect_solved_in_any_units(clean_poisson(), random_units(decades), random_units(decades, 1));
  }
  const Case kept = poisson(tetrahedra(12), Columns::kept);
  expect_solved_in_any_units(kept, random_units(4), random_units(4, 1));
  expect_solved_in_any_units(poisson(fem::second_order(triangles(24))), random_units(4),
                             random_units(4, 1));
}

TEST(Units, ForEachRegionOrOneRow) {
  const Case& clean = clean_poisson();
  for (const double factor : {1e3, 1e-9}) {
    SCOPED_TRACE(factor);
    expect_solved_in_any_units(clean, by_region(clean.mesh, factor), random_units(1));
  }
  const Buffer<Index> numbers = free_row_numbers(clean.a);
  const auto one = std::ranges::max_element(numbers) - numbers.begin();
  expect_solved_in_any_units(
      clean, [&](Index i) { return i == one ? 1e8 : 1.0; }, unit);
}

TEST(Units, BesideJumpsPenaltiesOrAdvection) {
  gallery::System jumps = gallery::make_system("inclusions", {.size = 14, .parameter = 1e4});
  const Case with_jumps = make_case({jumps.matrix, jumps.rhs}, jumps.mesh);
  for (const Case& clean : {with_jumps, penalised(1e20, boundary_value), advection(triangles())})
    expect_solved_in_any_units(clean, random_units(2), random_units(2, 1));
  const Values own = diagonal(with_jumps.a);
  const auto root = [&](Index i) { return 1 / std::sqrt(own[i]); };
  expect_solved(rescaled(with_jumps, root, root));
  expect_solved(rescaled(
      with_jumps, [&](Index i) { return 1 / own[i]; }, unit));
}

TEST(Units, AreNotMistakenForPenalties) {
  const Result result =
      solve(rescaled(clean_poisson(), random_units(8), random_units(8)), Given::matrix);
  EXPECT_EQ(result.detected("penalty_rows"), "");
  EXPECT_NE(result.detected("units"), "");
}

TEST(Units, TheCallersVectorIsTheScale) {
  Case system = rescaled(clean_poisson(), random_units(3), random_units(3));
  system.near_nullspace = Table::zeros(system.a.rows, 1);
  for (Index i = 0; i < system.a.rows; ++i) system.near_nullspace[i][0] = 1 / system.units[i];
  EXPECT_THAT(expect_solved(system).detected("units"), HasSubstr("caller's"));
}

TEST(Units, AreNotSeenInOrdinaryProblems) {
  for (const gallery::Entry& entry : gallery::entries()) {
    for (const Columns columns : {Columns::kept, Columns::eliminated}) {
      SCOPED_TRACE(entry.name);
      const auto is_among = [&](const std::vector<gallery::Entry>& some) {
        return std::ranges::count(some, std::string_view(entry.name), &gallery::Entry::name) > 0;
      };
      // Their rows are not those of nodes.
      if (is_among(gallery::electromagnetic_problems())) continue;
      const bool is_costly =
          is_among(gallery::structure_problems()) || is_among(gallery::saddle_problems());
      const gallery::System system = gallery::make_system(
          entry.name, {.size = is_costly ? 4 : 0, .columns = columns, .gauss_points = 3});
      if (!system.near_nullspace.empty()) continue;
      const Case plain{system.matrix, system.rhs, system.mesh, {}, system.unknowns};
      const Result result = solve(plain, Given::coordinates, "coarse_size=20");
      EXPECT_EQ(result.detected("units"), "");
      EXPECT_EQ(result.detected("null_vectors"), "");
    }
  }
}

TEST(NothingToCoarsen, ADiagonalMatrix) {
  constexpr Index n = 100000;
  std::vector<Triplet> entries;
  Values solution(n);
  const RowValue size = random_units(6);
  for (Index i = 0; i < n; ++i) {
    entries.push_back({i, i, size(i)});
    solution[i] = 1 / size(i);
  }
  const Case system{csr_from_triplets(n, n, entries), Values(n, 1.0), {}, solution};
  EXPECT_EQ(expect_solved(system, Given::matrix).statistics.iterations, 1);
}

TEST(NothingToCoarsen, MassMatricesAndLargeShifts) {
  for (const Mesh& mesh : {triangles(), tetrahedra(), fem::second_order(triangles(20)),
                           fem::unit_grid(fem::Shape::hexahedron, 10)}) {
    expect_solved(with_mass(mesh, 0, 1));
    for (const double shift : {1e2, 1e4, 1e6})
      expect_solved(with_mass(mesh, 1, shift), Given::matrix);
  }
  for (const double shift : {1.0, 4e2, 1e4, 4e6, 1e12}) {
    std::vector<Triplet> entries = triplets_of(clean_poisson().a);
    const Index n = clean_poisson().a.rows;
    for (Index i = 0; i < n; ++i) entries.push_back({i, i, shift});
    expect_solved(
        make_case({csr_from_triplets(n, n, entries), grid::noise(n)}, clean_poisson().mesh));
  }
}

TEST(NothingToCoarsen, ManyIsolatedRows) {
  Case system = clean_poisson();
  std::vector<Triplet> entries = triplets_of(system.a);
  for (Index i = system.a.rows; i < 50000; ++i) {
    entries.push_back({i, i, 2});
    system.b.push_back(1);
    system.solution.push_back(0.5);
    fem::add_node(system.mesh, {});
  }
  system.a = csr_from_triplets(50000, 50000, entries);
  EXPECT_GT(expect_solved(system).statistics.levels.size(), 1);
}

TEST(Tiny, NoRowsOneRowTwoRowsAndOneElement) {
  expect_solved(Case{}, Given::matrix);
  const auto small = [](Index n, const std::vector<Triplet>& entries) {
    return make_case({csr_from_triplets(n, n, entries), Values(n, 1.0)}, {});
  };
  expect_solved(small(1, {{0, 0, -3}}), Given::matrix);
  expect_solved(small(2, {{0, 0, 2}, {0, 1, -1}, {1, 0, -1}, {1, 1, 2}}), Given::matrix);
  expect_solved(small(2, {{0, 1, 1}, {1, 0, 2}}), Given::matrix);
  expect_solved(small(2, {{0, 0, 2}, {0, 1, 1}, {1, 1, 3}}), Given::matrix);
  expect_solved(with_mass(fem::unit_grid(fem::Shape::quadrilateral, 1), 1, 1));
  expect_solved(poisson(fem::unit_grid(fem::Shape::hexahedron, 1)));
  expect_solved(poisson(fem::unit_grid(fem::Shape::triangle, 2), Columns::kept));
}

TEST(Ties, UniformStencilsCoarsenWell) {
  using fem::Shape;
  for (const Mesh& mesh :
       {fem::unit_grid(Shape::line, 5000), fem::unit_grid(Shape::triangle, 64),
        fem::unit_grid(Shape::quadrilateral, 64), fem::unit_grid(Shape::tetrahedron, 14),
        fem::unit_grid(Shape::hexahedron, 14)}) {
    Case system = poisson(mesh);
    system.a = without_zeros(system.a);
    EXPECT_EQ(expect_solved(system, Given::matrix).detected("blocks"), "");
    EXPECT_LT(expect_solved(system, Given::elements).statistics.operator_complexity, 2.5);
  }
}

TEST(Symmetry, ToRoundingStillGetsCg) {
  Case system = clean_poisson();
  for (Index k = 0; k < system.a.entries(); ++k) system.a.value[k] *= 1 + 1e-13 * noise(k);
  EXPECT_THAT(expect_solved(system).statistics.options,
              testing::Contains(testing::Pair("krylov", "cg")));
}

TEST(DenseRow, AMultiplierThatFixesTheMean) {
  const Mesh mesh = triangles();
  const int usual = solve(clean_poisson(), Given::matrix).statistics.iterations;
  const fem::LinearSystem held{clean_poisson().a, clean_poisson().b};
  for (const fem::LinearSystem& system : {free_poisson(mesh), held}) {
    for (const double weight : {1.0, 1e-4}) {
      const Result result = expect_solved(bordered(system, mesh, weight, weight, 0));
      EXPECT_EQ(result.detected("border_rows"), "1");
      EXPECT_LE(result.statistics.iterations, usual + 5);
      EXPECT_LT(result.statistics.operator_complexity, 2);
    }
  }
}

TEST(DenseRow, AHubARowAloneOrAColumnAlone) {
  const Mesh mesh = triangles();
  const Index n = mesh.nodes;
  for (const double spring : {1e-4, 1.0}) {
    fem::LinearSystem system = free_poisson(mesh);
    for (Index i = 0; i < n; ++i) system.matrix.value[CsrView(system.matrix).find(i, i)] += spring;
    expect_solved(bordered(system, mesh, -spring, -spring, spring * n + 1));
  }
  const fem::LinearSystem held{clean_poisson().a, clean_poisson().b};
  expect_solved(bordered(held, mesh, 1, 0, 1));
  expect_solved(bordered(held, mesh, 0, -0.01, 1));

  fem::LinearSystem mean = free_poisson(mesh);
  std::vector<Triplet> entries = triplets_of(mean.matrix);
  std::erase_if(entries, [](const Triplet& entry) { return entry.row == 7; });
  for (Index j = 0; j < n; ++j) entries.push_back({7, j, 1});
  expect_solved(make_case({csr_from_triplets(n, n, entries), mean.rhs}, mesh));
}

TEST(DenseRow, AFewMultipliersThatTieTwoNodesEach) {
  Case system = clean_poisson();
  const Index n = system.a.rows;
  std::vector<Triplet> entries = triplets_of(system.a);
  const Buffer<Index> is_free = free_row_numbers(system.a);
  Index added = 0;
  for (Index i = 0; added < 3; ++i) {
    if (is_free[i] == none || is_free[n - 1 - i] == none) continue;
    const Index tie = n + added++;
    entries.insert(entries.end(),
                   {{tie, i, 1}, {i, tie, 1}, {tie, n - 1 - i, -1}, {n - 1 - i, tie, -1}});
    system.b.push_back(0);
  }
  const Case tied = make_case({csr_from_triplets(n + 3, n + 3, entries), system.b}, {});
  EXPECT_EQ(expect_solved(tied, Given::matrix).detected("border_rows"), "3");
}

TEST(Meshes, UnusedNodesRepeatedElementsAndBoundaryCells) {
  for (const Mesh& mesh : {triangles(), tetrahedra(12)}) {
    Mesh with_strays = mesh;
    for (int stray = 0; stray < 40; ++stray) fem::add_node(with_strays, {5, 5, 5});
    Case system = poisson(with_strays);
    const int usual = expect_solved(system, Given::elements).statistics.iterations;
    const Lists facets = fem::boundary_facets(mesh);
    for (Index e = 0; e < mesh.elements.size(); e += 3)
      system.mesh.elements.push_back(mesh.elements[e]);
    for (Index f = 0; f < facets.size(); ++f) system.mesh.elements.push_back(facets[f]);
    system.mesh.elements.push_back(mesh.elements[0].first(1));
    EXPECT_LE(expect_solved(system, Given::elements).statistics.iterations, usual + 2);
  }
}

TEST(Meshes, MixedKindsSeveralBodiesAndElementsThatSayNothing) {
  for (const int dimension : {2, 3}) {
    expect_solved(poisson(fem::random_mesh({.dimension = dimension,
                                            .cells = dimension == 2 ? 48 : 12,
                                            .elements = fem::RandomElements::mixed})));
  }
  expect_solved(poisson(two_bodies(triangles(36))));
  Case system = clean_poisson();
  system.mesh.elements.start.resize(system.mesh.elements.size() / 2);
  system.mesh.elements.items.resize(system.mesh.elements.start.back());
  expect_solved(system, Given::elements);
  system.mesh = fem::shuffle(clean_poisson().mesh, 3).mesh;
  expect_solved(system, Given::elements);
}

}  // namespace
}  // namespace acmg::field
