// Rigid-body modes: fitted, checked and mended; and the nodes of matrices that come alone.

#include "core/noise.hpp"
#include "linalg/product.hpp"
#include "solver/field_cases.hpp"
#include "support/solver_runs.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/fem/thin_walls.hpp"

namespace acmg::field {
namespace {

using testing::HasSubstr;

/// The system in the unknowns y, where x = T y.
Case transformed(const Case& system, const Csr& t) {
  const Csr back = transpose(t);
  Csr a = multiply(back, multiply(system.a, t));
  a = add(0.5, a, 0.5, transpose(a));
  return make_case({std::move(a), grid::times(back, system.b)}, system.mesh);
}

Case gallery_case(const char* name, gallery::Request request) {
  request.columns = fem::Columns::eliminated;
  gallery::System system = gallery::make_system(name, request);
  return make_case({std::move(system.matrix), std::move(system.rhs)}, std::move(system.mesh));
}

/// Keeps these of each node's six unknowns, times a factor, in this order.
Case with_unknowns(const Case& system, const std::vector<std::pair<int, double>>& kept) {
  std::vector<Triplet> entries;
  for (Index k = 0; k < system.mesh.nodes * count_of(kept); ++k) {
    const auto [component, factor] = kept[k % kept.size()];
    entries.push_back({k / count_of(kept) * 6 + component, k, factor});
  }
  return transformed(system, csr_from_triplets(system.a.rows, count_of(entries), entries));
}

/// Held on the left.
Case held_wall(const Mesh& mesh, fem::LinearSystem system) {
  const auto held = tabulate<char>(system.matrix.rows,
                                   [&](Index i) { return on_left(fem::position(mesh, i / 6)); });
  fem::constrain(system, held, filled(system.matrix.rows, 0.0), fem::Columns::eliminated);
  return make_case(std::move(system), mesh);
}

void expect_rigid_body_modes(const Case& system, int count) {
  const Result result = expect_solved(system, Given::coordinates);
  EXPECT_EQ(result.detected("near_nullspace"), fmt::format("rigid-body modes ({})", count));
  EXPECT_EQ(result.planned("near_nullspace_search"), "false");
}

TEST(Rotations, AreFittedInAnyOrderSignAndUnit) {
  const Case roof = gallery_case("roof", {.size = 16, .parameter = 3});
  expect_rigid_body_modes(roof, 6);
  expect_rigid_body_modes(
      with_unknowns(roof, {{0, 1}, {1, 1}, {2, 1}, {5, -1}, {3, 0.0175}, {4, 1}}), 6);
}

TEST(Rotations, OfPlatesAndPlaneFramesMakeThreeModes) {
  const Mesh square = fem::unit_grid(fem::Shape::quadrilateral, 20);
  const fem::ThinWall wall{1, 0.3, 0.1, {0, 1, 1}};
  const Case plate = held_wall(square, fem::assemble_shell(square, wall));
  expect_rigid_body_modes(with_unknowns(plate, {{2, 1}, {3, 1}, {4, 1}}), 3);
  expect_rigid_body_modes(with_unknowns(plate, {{2, 1}, {4, -1}, {3, 1}}), 3);

  Mesh grillage = square;
  grillage.dimension = 1;
  grillage.elements = {};
  for (Index node = 0; node < square.nodes; ++node) {
    if (node % 21 < 20) grillage.elements.push_back(std::array{node, node + 1});
    if (node / 21 < 20) grillage.elements.push_back(std::array{node, node + 21});
  }
  const Case frame = held_wall(grillage, fem::assemble_frame(grillage, {1, 0.3, 0.02, {0, 1, 0}}));
  expect_rigid_body_modes(with_unknowns(frame, {{0, 1}, {1, 1}, {5, 1}}), 3);
}

TEST(Rotations, MayBelongToOnlySomeNodes) {
  const Mesh block = fem::unit_grid(fem::Shape::hexahedron, 7);
  Mesh skin = block;
  skin.dimension = 2;
  skin.elements = {};
  for (Index node = 0; node < 56; ++node) {
    if (node % 8 < 7) skin.elements.push_back(std::array{node, node + 1, node + 9, node + 8});
  }
  const Case core = solid(block);
  const Csr cover = fem::assemble_shell(skin, {5, 0.3, 0.1, {}}).matrix;
  // The rotations of the skin's nodes follow all displacements.
  const auto row_of = [&](Index k) {
    return k % 6 < 3 ? k / 6 * 3 + k % 6 : k / 6 < 64 ? core.a.rows + k / 6 * 3 + k % 3 : none;
  };
  std::vector<Triplet> entries = triplets_of(core.a);
  const auto is_free = [&](Index k) {
    return row_of(k) != none && (k % 6 >= 3 || !on_left(fem::position(block, k / 6)));
  };
  for (const auto& [i, j, value] : triplets_of(cover)) {
    if (is_free(i) && is_free(j)) entries.push_back({row_of(i), row_of(j), value});
  }
  Values b = core.b;
  b.resize(b.size() + 3 * 64, 0.0);
  Case mixed = make_case({csr_from_triplets(count_of(b), count_of(b), entries), b}, block);
  mixed.unknowns = {6, tabulate<Index>(6 * block.nodes, row_of)};
  expect_rigid_body_modes(mixed, 6);
}

TEST(Modes, GiveTheSameMethodHoweverTheyArePassed) {
  for (const Mesh& mesh : {triangles(30), tetrahedra(8)}) {
    Case system = solid(mesh);
    const Result by_coordinates = expect_solved(system, Given::coordinates);
    const Table rigid = fem::rigid_body_modes(mesh);
    system.near_nullspace = Table::zeros(rigid.rows, rigid.columns);
    for (Index k = 0; k < count_of(rigid.values); ++k) {
      for (Index m = 0; m < rigid.columns; ++m)
        system.near_nullspace.values[k] +=
            rigid[k / rigid.columns][m] * noise(7 * m + k % rigid.columns);
    }
    const Result mixed = expect_solved(system, Given::elements);
    EXPECT_EQ(mixed.statistics.plan, by_coordinates.statistics.plan);
    EXPECT_EQ(mixed.statistics.levels[1].nonzeros, by_coordinates.statistics.levels[1].nonzeros);
    EXPECT_NEAR(mixed.statistics.iterations, by_coordinates.statistics.iterations, 1);
  }
}

/// Turns the unknowns of each node of a plane body by angle(position).
Case turned(const Case& system, const std::function<double(const Point&)>& angle) {
  std::vector<Triplet> entries;
  for (Index i = 0; i < system.a.rows; i += 2) {
    const double by = angle(fem::position(system.mesh, i / 2));
    entries.insert(entries.end(), {{i, i, std::cos(by)},
                                   {i, i + 1, -std::sin(by)},
                                   {i + 1, i, std::sin(by)},
                                   {i + 1, i + 1, std::cos(by)}});
  }
  return transformed(system, csr_from_triplets(system.a.rows, system.a.rows, entries));
}

TEST(Modes, AreMendedAtTurnedBoundaryUnknowns) {
  const Case plain = solid(triangles(30));
  const Case system =
      turned(plain, [](const Point& p) { return p.y < 1e-9 && !on_left(p) ? 1 + p.x : 0; });
  const Result mended = expect_solved(system, Given::coordinates);
  EXPECT_THAT(mended.detected("mended_modes"), HasSubstr("nodes"));
  const Result unturned = solve(plain, Given::coordinates);
  EXPECT_EQ(unturned.detected("mended_modes"), "");
  EXPECT_LE(mended.statistics.iterations, unturned.statistics.iterations + 2);
  EXPECT_GT(solve(system, Given::coordinates, "mode_mending=false near_nullspace_search=false")
                .statistics.iterations,
            mended.statistics.iterations + 10);
}

TEST(Modes, ThatAreWrongEverywhereAreComputed) {
  Mesh strip = fem::box_grid(fem::Shape::quadrilateral, {100, 12});
  fem::move_nodes(strip, [](const Point& p) { return Point{p.x, 0.12 * p.y}; });
  Mesh bent = strip;
  fem::move_nodes(bent, [](const Point& p) {
    return (0.4 + p.y) * Point{std::sin(2.5 * p.x), std::cos(2.5 * p.x)};
  });
  Case deformed = solid(bent);
  deformed.mesh = strip;
  for (const Case& system :
       {deformed, turned(solid(strip), [](const Point& p) { return on_left(p) ? 0 : 20 * p.x; })})
    EXPECT_EQ(expect_solved(system, Given::coordinates).planned("near_nullspace_search"), "true");
}

TEST(Modes, OfTheSearchComeWithItsLevelsUnlessOthersAreAskedFor) {
  const Case strip = solid(fem::select_elements(fem::unit_grid(fem::Shape::quadrilateral, 210),
                                                [](const Point& p) { return p[1] < 0.1; }));
  const auto makes_levels = [](const Result& result) {
    return std::ranges::count(result.statistics.setup_phases, "prolongation", &Phase::name) > 0;
  };
  const Result kept = expect_solved(strip, Given::matrix);
  const Result anew = solve(strip, Given::matrix, "precision=double");
  EXPECT_THAT(kept.detected("near_nullspace"), HasSubstr("computed"));
  EXPECT_FALSE(makes_levels(kept));
  EXPECT_TRUE(makes_levels(anew));
  EXPECT_EQ(kept.statistics.operator_complexity, anew.statistics.operator_complexity);
  EXPECT_NEAR(kept.statistics.iterations, anew.statistics.iterations, 1);
  for (const char* option :
       {"max_levels=2", "coarse_size=20", "prolongation=tentative", "strength_threshold=0.9",
        "relax_prolongation=false", "patches=true", "smoother=ilu"})
    EXPECT_TRUE(makes_levels(solve(strip, Given::matrix, option))) << option;
}

TEST(FreeBody, HasSixNullVectorsAndNoRigidMotionInItsSolution) {
  Mesh rod = fem::box_grid(fem::Shape::hexahedron, {36, 4, 4});
  fem::move_nodes(rod, [](const Point& p) { return Point{9 * p.x, p.y, p.z}; });
  Mesh curved = fem::second_order(tetrahedra(4));
  fem::move_nodes(curved, [](const Point& p) { return Point{p.x, p.y, p.z + 0.3 * p.x * p.x}; });
  for (const Mesh& mesh : {fem::unit_grid(fem::Shape::hexahedron, 9), rod, curved}) {
    const Table rigid = fem::rigid_body_modes(mesh);
    std::vector<Values> modes;
    for (int m = 0; m < 6; ++m)
      modes.push_back(tabulate<double>(rigid.rows, [&](Index i) { return rigid[i][m]; }));
    const Case system = floating(free_solid(mesh, 2.1e5).matrix, mesh, modes);
    for (const Given given : {Given::matrix, Given::coordinates}) {
      const Result result = expect_solved(system, given);
      EXPECT_EQ(result.detected("null_vectors"), "6");
      for (const Values& mode : modes)
        EXPECT_LT(std::abs(dot(mode, result.x)), 1e-7 * norm(mode) * norm(result.x));
    }
  }
}

TEST(Exports, OfBrickMeshesHaveThreeUnknownsANode) {
  for (const Index layers : {1, 5}) {
    Mesh mesh = fem::box_grid(fem::Shape::hexahedron, {12, 12, layers});
    fem::move_nodes(mesh, [&](const Point& p) { return Point{p.x, p.y, p.z * layers / 12}; });
    fem::LinearSystem system = free_solid(mesh);
    for (const bool has_symmetry_plane : {false, true}) {
      const auto held = tabulate<char>(system.matrix.rows, [&](Index i) {
        const Point p = fem::position(mesh, i / 3);
        return on_left(p) || (has_symmetry_plane && p.y == 0 && i % 3 == 1);
      });
      fem::constrain(system, held, filled(system.matrix.rows, 0.0), fem::Columns::eliminated);
      const Case whole = make_case(system, mesh);
      Case exported = renumbered(whole, free_row_numbers(whole.a));
      for (const bool drops_zeros : {false, true}) {
        SCOPED_TRACE(fmt::format("{} {} {}", layers, has_symmetry_plane, drops_zeros));
        if (drops_zeros) exported.a = without_zeros(exported.a);
        const Result result = solve(exported, Given::matrix);
        EXPECT_THAT(result.detected("blocks"), HasSubstr("3 unknowns"));
        EXPECT_LE(result.statistics.iterations, 40);
        EXPECT_LT(result.error, 1e-5);
      }
    }
  }
}

}  // namespace
}  // namespace acmg::field
