// Systems of equations that must be solved with default options.

#include <filesystem>
#include <map>
#include <set>

#include "solver/field_cases.hpp"
#include "tools/io/matrices.hpp"

namespace acmg::field {
namespace {

using testing::HasSubstr;

const Case& clamped_cube() {
  static const Case system = solid(tetrahedra(9));
  return system;
}

const Case& clamped_square() {
  static const Case system = solid(triangles(36));
  return system;
}

Buffer<Index> component_order(const Case& system) {
  const Index components = system.a.rows / system.mesh.nodes;
  Buffer<Index> new_row(system.a.rows);
  for (Index i = 0; i < system.a.rows; ++i)
    new_row[i] = i % components * system.mesh.nodes + i / components;
  return new_row;
}

/// Each face through the origin holds only the component across it.
Case on_rollers(const Mesh& mesh) {
  fem::LinearSystem system = free_solid(mesh);
  Buffer<char> fixed(system.rhs.size());
  for (Index i = 0; i < count_of(fixed); ++i)
    fixed[i] = static_cast<char>(mesh.coordinates[i / mesh.dimension][i % mesh.dimension] < 1e-9);
  fem::constrain(system, fixed, Values(fixed.size(), 0.0), fem::Columns::eliminated);
  return make_case(std::move(system), mesh);
}

Mesh beam(fem::Shape shape, Index cells, double thickness) {
  return fem::select_elements(fem::unit_grid(shape, cells),
                              [=](const Point& p) { return p[1] < thickness && p[2] < thickness; });
}

/// The Laplacian times `mixing`, plus `exchange` at each node.
Case species(const Mesh& mesh, int count, const std::function<double(int, int)>& mixing,
             const std::function<double(int, int)>& exchange) {
  const Case scalar = poisson(mesh);
  const Buffer<Index> is_free = free_row_numbers(scalar.a);
  std::vector<Triplet> entries;
  for (const Triplet& entry : triplets_of(scalar.a)) {
    for (int k = 0; k < count * count; ++k) {
      const int r = k / count;
      const int c = k % count;
      const double value =
          is_free[entry.row] == none
              ? (r == c ? entry.value : 0)
              : entry.value * mixing(r, c) + (entry.row == entry.column ? exchange(r, c) : 0);
      if (value != 0) entries.push_back({entry.row * count + r, entry.column * count + c, value});
    }
  }
  const Index rows = scalar.a.rows * count;
  return make_case({csr_from_triplets(rows, rows, entries), Values(rows, 1.0)}, mesh);
}

/// The symmetric interior penalty method on a mesh of triangles, with linear elements.
Case discontinuous(const Mesh& mesh, double penalty) {
  struct Side {
    std::array<Index, 2> ends;      ///< the unknowns, at the lower node and at the higher
    Index first;                    ///< of the element's unknowns
    std::array<double, 3> outflow;  ///< each basis function's normal derivative, times the length
  };
  std::map<std::pair<Index, Index>, std::vector<Side>> edges;
  std::vector<Triplet> entries;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices nodes = mesh.elements[e];
    const auto opposite = [&](int v) {
      const ConstVector p = mesh.coordinates[nodes[(v + 1) % 3]];
      const ConstVector q = mesh.coordinates[nodes[(v + 2) % 3]];
      return Point{q[0] - p[0], q[1] - p[1], 0};
    };
    const double area =
        std::abs(opposite(0)[0] * opposite(1)[1] - opposite(0)[1] * opposite(1)[0]) / 2;
    for (int v = 0; v < 3; ++v) {
      int low = (v + 1) % 3;
      int high = (v + 2) % 3;
      if (nodes[low] > nodes[high]) std::swap(low, high);
      Side side{{3 * e + low, 3 * e + high}, 3 * e, {}};
      for (int w = 0; w < 3; ++w) {
        const double stiffness = dot(opposite(v), opposite(w)) / (4 * area);
        entries.push_back({3 * e + v, 3 * e + w, stiffness});
        side.outflow[w] = -2 * stiffness;
      }
      edges[{nodes[low], nodes[high]}].push_back(side);
    }
  }
  for (const auto& edge : edges) {
    const std::vector<Side>& sides = edge.second;
    const double mean = 1.0 / count_of(sides);
    for (int k = 0; k < count_of(sides) * count_of(sides) * 2; ++k) {
      const Side& test = sides[k / 2 % sides.size()];
      const Side& trial = sides[k / 2 / sides.size()];
      const double sign = &test == &trial ? 1 : -1;
      const Index row = test.ends[k % 2];
      entries.push_back({row, trial.ends[k % 2], sign * penalty / 3});
      entries.push_back({row, trial.ends[1 - k % 2], sign * penalty / 6});
      for (int w = 0; w < 3; ++w) {
        const double flux = -sign * mean * trial.outflow[w] / 2;
        entries.insert(entries.end(), {{row, trial.first + w, flux}, {trial.first + w, row, flux}});
      }
    }
  }
  const Index rows = 3 * mesh.elements.size();
  return make_case({csr_from_triplets(rows, rows, entries), Values(rows, 1.0)}, {});
}

TEST(Elasticity, WithCoordinatesWithElementsOrAlone) {
  for (const Case& system : {clamped_square(), clamped_cube()}) {
    EXPECT_THAT(expect_solved(system, Given::coordinates).detected("near_nullspace"),
                HasSubstr("rigid"));
    expect_solved(system, Given::elements);
    EXPECT_THAT(expect_solved(system, Given::matrix).detected("blocks"),
                HasSubstr(fmt::format("{} unknowns", system.mesh.dimension)));
  }
}

TEST(Elasticity, SlenderBodiesWithNoCoordinates) {
  expect_solved(solid(beam(fem::Shape::quadrilateral, 130, 0.1)));
  expect_solved(solid(beam(fem::Shape::hexahedron, 32, 0.16)));
}

TEST(Elasticity, SteelBesideIdentityRowsOrPenalties) {
  expect_solved(solid(tetrahedra(8), 2e11, fem::Columns::kept));
  const Mesh mesh = triangles(32);
  for (const double penalty : {1e15, 1e30}) {
    fem::LinearSystem system = free_solid(mesh, 2e11);
    for (Index i = 0; i < system.matrix.rows; ++i) {
      if (mesh.coordinates[i / 2][0] > 1e-9) continue;
      system.matrix.value[CsrView(system.matrix).find(i, i)] += penalty;
      system.rhs[i] += penalty * (1 + i % 2);
    }
    expect_solved(make_case(std::move(system), mesh));
  }
  expect_solved(rescaled(
      clamped_square(), [](Index) { return -1e-30; }, unit));
}

TEST(Elasticity, UnknownsByComponentWithOrWithoutAMap) {
  for (const Case& clean : {clamped_square(), clamped_cube()}) {
    Case system = renumbered(clean, component_order(clean));
    EXPECT_THAT(expect_solved(system).detected("blocks"), HasSubstr("by component"));
    system.unknowns = {clean.mesh.dimension, component_order(clean)};
    expect_solved(system, Given::coordinates);
    system.unknowns = {};
    system.mesh.elements = {};
    EXPECT_THAT(expect_solved(system, Given::coordinates).detected("blocks"),
                HasSubstr("by component"));
  }
}

TEST(Elasticity, OneComponentFixedOrRemoved) {
  for (const Mesh& mesh : {triangles(32), tetrahedra(8)}) {
    const Case system = on_rollers(mesh);
    expect_solved(system);
    Case removed = renumbered(system, free_row_numbers(system.a));
    removed.unknowns = {mesh.dimension, free_row_numbers(system.a)};
    expect_solved(removed);
  }
}

TEST(Elasticity, BlocksAreFoundWhereZerosWereDropped) {
  using fem::Shape;
  for (const Mesh& mesh :
       {fem::unit_grid(Shape::quadrilateral, 36), fem::unit_grid(Shape::triangle, 36),
        fem::unit_grid(Shape::hexahedron, 8)}) {
    Case system = solid(mesh);
    system.a = without_zeros(system.a);
    const Case by_component = renumbered(system, component_order(system));
    for (const Case& alone : {system, by_component}) {
      EXPECT_THAT(expect_solved(alone, Given::matrix).detected("blocks"),
                  HasSubstr(fmt::format("{} unknowns", mesh.dimension)));
    }
    expect_solved(by_component, Given::coordinates);
    Case rolling = on_rollers(mesh);
    rolling.a = without_zeros(rolling.a);
    expect_solved(renumbered(rolling, free_row_numbers(rolling.a)), Given::matrix);
  }
}

TEST(Elasticity, InMixedUnits) {
  const auto by_component = [](Index i) { return i % 2 == 0 ? 1.0 : 1e4; };
  for (const RowValue& units : {RowValue(by_component), random_units(3)}) {
    expect_solved(rescaled(clamped_square(), units, units));
    expect_solved(rescaled(clamped_square(), units, unit), Given::coordinates);
    expect_solved(rescaled(clamped_square(), unit, units), Given::coordinates);
    Case told = rescaled(clamped_square(), units, units);
    told.near_nullspace = fem::rigid_body_modes(told.mesh);
    for (Index i = 0; i < told.a.rows; ++i) {
      for (double& value : told.near_nullspace[i]) value /= units(i);
    }
    expect_solved(told);
  }
}

TEST(Elasticity, DependentNearNullspaceVectors) {
  Case system = clamped_cube();
  const Table rigid = fem::rigid_body_modes(system.mesh);
  system.near_nullspace = Table::zeros(rigid.rows, 9);
  for (Index i = 0; i < rigid.rows; ++i) {
    const Vector row = system.near_nullspace[i];
    row[1] = rigid[i][0] - 2 * rigid[i][4];
    std::ranges::copy(rigid[i], row.begin() + 2);
    row[8] = row[2];
  }
  EXPECT_EQ(expect_solved(system).detected("near_nullspace"), "the caller's vectors (6)");
}

TEST(Elasticity, CollinearNodes) {
  // A chain of springs along a slanted line, stiff in every direction.
  Mesh line = fem::unit_grid(fem::Shape::line, 1000);
  Case system = species(
      line, 3, [](int r, int c) { return r == c ? 2 : 1; }, [](int, int) { return 0; });
  system.mesh.coordinates = Table::zeros(line.nodes, 3);
  for (Index i = 0; i < line.nodes; ++i)
    std::ranges::fill(system.mesh.coordinates[i], 1e3 + 0.1 * i);
  expect_solved(system);
}

TEST(Elasticity, TiesBetweenDistantNodes) {
  for (const Case& clean : {clamped_square(), clamped_cube()}) {
    const Index size = clean.mesh.dimension;
    const Buffer<Index> is_free = free_row_numbers(clean.a);
    for (const double stiffness : {1.0, 1e5}) {
      std::vector<Triplet> entries = triplets_of(clean.a);
      for (Index i = 0; i < 40 * size; ++i) {
        const Index j = clean.a.rows - 40 * size + i;
        if (is_free[i] == none || is_free[j] == none) continue;
        entries.insert(
            entries.end(),
            {{i, i, stiffness}, {j, j, stiffness}, {i, j, -stiffness}, {j, i, -stiffness}});
      }
      expect_solved(
          make_case({csr_from_triplets(clean.a.rows, clean.a.rows, entries), clean.b}, clean.mesh));
    }
  }
}

TEST(Systems, UnknownsThatAreNoDisplacements) {
  const Mesh mesh = triangles(32);
  const auto apart = [](int r, int c) { return r == c ? 1.0 + r : 0.0; };
  const auto mixed = [](int r, int c) { return r == c ? 1.0 + r : 0.6; };
  const auto nothing = [](int, int) { return 0.0; };
  for (const int count : {2, 3, 5}) {
    SCOPED_TRACE(count);
    expect_solved(species(mesh, count, apart, nothing));
    expect_solved(species(mesh, count, mixed, nothing));
    for (const double rate : {0.01, 100.0}) {
      const auto exchange = [&](int r, int c) { return r == c ? rate * (count - 1) : -rate; };
      expect_solved(species(mesh, count, apart, exchange));
    }
    expect_solved(species(mesh, count, apart, [](int r, int c) { return 0.01 * (r - c); }));
  }
}

TEST(Systems, DiscontinuousGalerkinAlone) {
  for (const Mesh& mesh : {triangles(24), fem::unit_grid(fem::Shape::triangle, 32)}) {
    for (const double penalty : {15.0, 100.0})
      expect_solved(discontinuous(mesh, penalty), Given::matrix);
  }
}

TEST(PublicMatrices, DefiniteOnesConvergeAndTheOthersFailHonestly) {
  const char* folder = std::getenv("ACMG_TEST_DATA");  // NOLINT(concurrency-mt-unsafe)
  if (folder == nullptr) GTEST_SKIP() << "ACMG_TEST_DATA is not set";
  const std::set<std::string> not_definite{"hangGlider_2", "orsirr_1", "sherman5", "tuma1"};
  for (const auto& file : std::filesystem::directory_iterator(std::string(folder) + "/matrices")) {
    if (file.path().extension() != ".mtx") continue;
    SCOPED_TRACE(file.path().string());
    Case system{parse_matrix(InputFile(file.path().string()), {}), {}, {}};
    system.b.assign(system.a.rows, 1.0);
    Result result;
    const std::string refusal =
        refusal_of([&] { result = solve(system, Given::matrix, "coarse_size=100"); });
    if (!not_definite.contains(file.path().stem().string())) {
      EXPECT_TRUE(result.statistics.converged) << refusal << result.statistics.advice;
      EXPECT_GT(result.statistics.levels.size(), 1);
    }
    // A reservoir, whose diagonal has both signs though it is no saddle point.
    if (file.path().stem() == "sherman5") {
      EXPECT_GT(result.statistics.levels.size(), 1);
    }
    if (result.statistics.converged) {
      EXPECT_LE(grid::relative_distance(grid::times(system.a, result.x), system.b), 1.001e-8);
    } else {
      EXPECT_NE(refusal + result.statistics.advice, "");
    }
  }
}

}  // namespace
}  // namespace acmg::field
