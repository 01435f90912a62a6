#include <cstdlib>
#include <numeric>

#include "composite/improve.hpp"
#include "support/direct_solution.hpp"
#include "support/mesh_edits.hpp"
#include "support/random_mesh.hpp"
#include "support/scalar_boundary.hpp"
#include "support/scratch_folder.hpp"
#include "tools/fem/grid.hpp"
#include "tools/io/meshes.hpp"

namespace acmg::test {
namespace {

using fem::Columns;
using fem::Load;

const Settings recovered{{"composite_form", "recovered"}};

const Mesh& irregular_square() {
  static const Mesh mesh = fem::random_mesh({.cells = 36});
  return mesh;
}

/// The solution of -lap(u) = 3 u in the plane.
double wave(const Point& p) {
  return std::exp(p.x) * std::cos(2 * p.y);
}

double wave_source(const Point& p) {
  return 3 * wave(p);
}

/// The wave, with du/dn + robin u given at x = 0 and x = 1.
System natural_sides(const Mesh& mesh, double robin, Columns columns = Columns::kept) {
  const fem::ScalarBoundary boundary{
      .fixed = [](const Point& p) { return std::abs(p.x - 0.5) < 0.5 - 1e-9; },
      .value = wave,
      .robin = [=](const Point& p) { return robin * (1 + p.y); },
      .flux = [=](const Point& p) { return ((p.x > 0.5 ? 1 : -1) + robin * (1 + p.y)) * wave(p); },
      .columns = columns};
  return system_of(mesh, fem::assemble_scalar(mesh, {.source = wave_source}, boundary), wave);
}

Extras regions_by(const std::function<Index(const Point&)>& label) {
  return [label](composite::GivenSystem& problem) {
    const Mesh& mesh = *problem.mesh;
    Buffer<Index> labels;
    for (Index e = 0; e < mesh.elements.size(); ++e) {
      labels.push_back(label(fem::centre(mesh, mesh.elements[e])));
    }
    problem.set_regions(labels);
  };
}

Index side_of_middle(const Point& p) {
  return p.x < 0.5 ? 7 : -3;
}

#ifdef ACMG_GMSH

/// The unit square or cube, with mesh faces on x = 1/2.
const Mesh& gmsh_box(int dimension, double h) {
  static std::map<std::pair<int, double>, Mesh> made;
  Mesh& mesh = made[{dimension, h}];
  if (mesh.nodes > 0) return mesh;
  const ScratchFolder folder;
  const char* halves = dimension == 2
                           ? "Rectangle(1) = {0, 0, 0, .5, 1}; Rectangle(2) = {.5, 0, 0, .5, 1};"
                           : "Box(1) = {0, 0, 0, .5, 1, 1}; Box(2) = {.5, 0, 0, .5, 1, 1};";
  const std::string geometry =
      folder.write("box.geo", fmt::format("SetFactory(\"OpenCASCADE\"); {}\nCoherence;\n", halves));
  const std::string command = fmt::format("'{0}' -v 0 -{1} -clmin {2} -clmax {2} '{3}' -o '{4}'",
                                          ACMG_GMSH, dimension, h, geometry, folder / "box.msh");
  EXPECT_EQ(std::system(command.c_str()), 0);
  mesh = to_mesh(parse_gmsh(InputFile(folder / "box.msh")));
  return mesh;
}

TEST(OnTaggedMeshes, TrianglesGainMoreWithRefinement) {
  const Mesh& mesh = gmsh_box(2, 0.011);
  EXPECT_NEAR(mesh.nodes, 10000, 1000);
  const Improved fine = improve(make_system("variable", mesh, {.gauss_points = 3}));
  EXPECT_EQ(fine.fact("form"), "recovered");
  EXPECT_EQ(fine.fact("operator"), "diffusion, advection, reaction");
  EXPECT_GT(fine.gain(), 500);
  EXPECT_GT(fine.gain(), 2 * improve(make_system("variable", gmsh_box(2, 0.04))).gain());
}

TEST(OnTaggedMeshes, TetrahedraGainMoreWithRefinement) {
  const Mesh& mesh = gmsh_box(3, 0.042);
  EXPECT_NEAR(mesh.nodes, 12000, 1500);
  const double gain = improve(make_system("variable", mesh, {.gauss_points = 3})).gain();
  EXPECT_GT(gain, 100);
  EXPECT_GT(gain, 2 * improve(make_system("variable", gmsh_box(3, 0.1))).gain());
}

TEST(OnTaggedMeshes, JumpsNaturalBoundariesAndEliminatedColumnsKeepTheGain) {
  const Mesh& mesh = gmsh_box(2, 0.011);
  EXPECT_GT(improve(make_system("jump", mesh, {.gauss_points = 3})).gain(), 500);
  EXPECT_GT(improve(natural_sides(mesh, 0)).gain(), 500);
  const gallery::Request eliminated{.columns = Columns::eliminated, .gauss_points = 3};
  EXPECT_GT(improve(make_system("variable", mesh, eliminated)).gain(), 500);
}

TEST(OnTaggedMeshes, FindsTheSameMaterialsAsTheCallerWouldGive) {
  for (const Mesh* mesh : {&gmsh_box(2, 0.04), &gmsh_box(3, 0.1)}) {
    for (const double contrast : {1.02, 100.0, 1e6}) {
      const System system =
          make_system("jump", *mesh,
                      {.parameter = contrast, .columns = Columns::eliminated, .gauss_points = 3});
      const Improved found = improve(system);
      const Improved given = improve(system, {}, regions_by(side_of_middle));
      EXPECT_GT(found.gain(), 20) << mesh->dimension << "D, " << contrast;
      EXPECT_EQ(found.fact("interface_nodes"), given.fact("interface_nodes"));
      EXPECT_NEAR(found.gain() / given.gain(), 1, 0.05);
    }
  }
}

#else

TEST(OnTaggedMeshes, NeedGmsh) {
  GTEST_SKIP() << "gmsh was not found";
}

#endif

TEST(RecoveredForm, CorrectionIsTheWholeDefectOfACubic) {
  const auto cubic = [](const gallery::JetPoint& p) {
    return p.x * p.x * p.y + 2 * p.y * p.y * p.y;
  };
  const auto tensor = [](const gallery::JetPoint&) { return gallery::JetTensor{3, 1, 1, 0.5}; };
  const System system = gallery::assemble_manufactured(irregular_square(), {cubic, tensor}, {});
  Solver solver;
  CompositeProblem problem = problem_of(system);
  const Buffer<double> load =
      minus(system.rhs, composite_correction(solver, problem, system.exact));
  EXPECT_LT(largest_difference(direct_solution(system.matrix, load), system.exact), 1e-11);
  EXPECT_GT(largest_difference(direct_solution(system.matrix, system.rhs), system.exact), 1e-5);
}

TEST(RecoveredForm, EstimatesTheErrorOfTheDirectSolution) {
  const System system = make_system("variable", irregular_square());
  const Buffer<double> error = minus(direct_solution(system.matrix, system.rhs), system.exact);
  EXPECT_LT(norm(minus(improve(system).estimate, error)), 5e-3 * norm(error));
  const Improved once = improve(system, {{"corrections", "1"}});
  EXPECT_EQ(once.fact("corrections"), "1");
  EXPECT_GT(norm(minus(once.estimate, error)), 5e-3 * norm(error));
}

TEST(RecoveredForm, IsIdenticalForAnyThreadCount) {
  const System system =
      make_system("variable", fem::random_mesh({.cells = 66}), {.gauss_points = 2});
  EXPECT_EQ(improve(system).x, improve(system, {{"threads", "3"}}).x);
}

TEST(RecoveredForm, TakesEveryKindOfBoundary) {
  const Mesh& mesh = irregular_square();
  const Improved robin = improve(natural_sides(mesh, 5, Columns::eliminated));
  EXPECT_THAT(robin.fact("operator"), HasSubstr("Robin"));
  EXPECT_GT(robin.gain(), 100);

  const System kept = make_system("poisson", mesh);
  EXPECT_GT(improve(with_dirichlet_diagonal(kept, 2e11, false)).gain(), 200);
  EXPECT_GT(improve(with_dirichlet_diagonal(kept, 1e30, true)).gain(), 200);
  EXPECT_GT(improve(with_dirichlet_diagonal(kept, 1e9, true)).gain(), 200);
  const System eliminated = make_system("variable", mesh, {.columns = Columns::eliminated});
  for (const System& system :
       {with_dirichlet_removed(eliminated), with_hidden_values(eliminated)}) {
    const Improved result = improve(system);
    EXPECT_GT(result.gain(), 50);
    EXPECT_THAT(result.warnings(), HasSubstr("extrapolated"));
  }
  const System zeros = make_system("polynomial", mesh, {.columns = Columns::eliminated});
  EXPECT_NEAR(improve(with_dirichlet_removed(zeros)).gain() / improve(zeros).gain(), 1, 1e-2);
}

TEST(CompositeForms, ImproveAFloatingBodyUpToAConstant) {
  const auto exact = [](const Point& p) { return std::cos(M_PI * p.x) * std::cos(2 * M_PI * p.y); };
  const auto source = [&](const Point& p) { return 5 * M_PI * M_PI * exact(p); };
  for (const Mesh& mesh : {irregular_square(), fem::unit_grid(fem::Shape::triangle, 40)}) {
    Improved result =
        improve(system_of(mesh, fem::assemble_scalar(mesh, {.source = source}), exact));
    for (Buffer<double>* error : {&result.error, &result.plain_error}) {
      const double mean = std::reduce(error->begin(), error->end()) / mesh.nodes;
      for (double& value : *error) value -= mean;
    }
    EXPECT_GT(result.gain(), 4) << result.fact("form");
  }
}

TEST(RecoveredForm, IgnoresUnitsSignPlacementAndClutter) {
  const System clean = make_system("variable", irregular_square());
  const double gain = improve(clean).gain();
  for (const double scale : {-1e40, 1e-40}) {
    System system = clean;
    assign_scaled(scale, system.matrix.value, system.matrix.value);
    assign_scaled(scale, system.rhs, system.rhs);
    system.mesh = scrambled(with_clutter(clean.mesh), 2);
    system.mesh.coordinates = Table::zeros(clean.mesh.nodes, 3);
    for (Index node = 0; node < clean.mesh.nodes; ++node) {
      const Point p = fem::position(clean.mesh, node);
      fem::set_position(system.mesh, node, 1e-7 * Point{50 + 0.6 * p.x, p.y, 0.8 * p.x});
    }
    EXPECT_NEAR(improve(system).gain() / gain, 1, 0.2);  // other axes choose other rings
  }
}

TEST(RecoveredForm, BearsCoordinatesOfSinglePrecision) {
  System system = make_system("variable", irregular_square());
  for (double& x : system.mesh.coordinates.values) x = std::round(1e6 * x) / 1e6;
  EXPECT_GT(improve(system).gain(), 200);
}

TEST(RecoveredForm, GainsOnStretchedAndGradedMeshes) {
  Mesh graded = irregular_square();
  fem::move_nodes(graded, [](const Point& p) { return Point{p.x, std::expm1(6 * p.y) / 400}; });
  EXPECT_GT(improve(make_system("exponential", graded)).gain(), 10);
  Mesh thin = irregular_square();
  fem::move_nodes(thin, [](const Point& p) { return Point{p.x + 0.03 * p.y, p.x - 0.03 * p.y}; });
  EXPECT_GT(improve(make_system("exponential", thin)).gain(), 10);
}

TEST(RecoveredForm, MendsTheLoadGivenTheSource) {
  for (const Load load : {Load::lumped, Load::interpolated}) {
    const System system =
        make_system("variable", irregular_square(), {.columns = Columns::eliminated, .load = load});
    const auto give = [&](auto& problem) { problem.set_source(system.source); };
    EXPECT_GT(improve(system, {}, give).gain(), 200);
    const auto give_wrong = [&](auto& problem) { problem.set_source(system.exact); };
    EXPECT_THAT(refusal(system, {}, give_wrong), HasSubstr("source's sign"));
  }
}

TEST(RecoveredForm, RecognisesALumpedMassMatrix) {
  const Mesh& mesh = irregular_square();
  const auto source = [](const Point& p) { return 103 * wave(p); };
  System system = system_of(
      mesh, fem::assemble_scalar(mesh, {.source = source, .load = Load::lumped}, {.value = wave}),
      wave);
  const Buffer<double> mass =
      fem::assemble_scalar(mesh, {.source = [](const Point&) { return 100.0; }}).rhs;
  std::vector<Triplet> lumped;
  for (Index row = 0; row < mesh.nodes; ++row) {
    if (!is_identity_row(system.matrix, row)) lumped.push_back({row, row, mass[row]});
  }
  system.matrix = add(1, system.matrix, 1, csr_from_triplets(mesh.nodes, mesh.nodes, lumped));
  EXPECT_THAT(improve(system).fact("operator"), HasSubstr("lumped"));
  EXPECT_GT(improve(system).gain(), 200);
  const auto give = [&](auto& problem) { problem.set_source(fem::nodal_values(mesh, source)); };
  EXPECT_GT(improve(system, {}, give).gain(), 200);
}

TEST(RecoveredForm, RecognisesSupg) {
  const Improved regular = improve(make_system("advection", {.size = 41}));
  EXPECT_THAT(regular.fact("operator"), HasSubstr("SUPG"));
  EXPECT_GT(regular.gain(), 500);
  const Improved irregular = improve(make_system("advection", fem::random_mesh({.cells = 70})));
  EXPECT_THAT(irregular.warnings(), HasSubstr("SUPG"));
  EXPECT_GT(irregular.gain(), 2);
}

TEST(RecoveredForm, CuresSingularCornersInThePlane) {
  for (const char* name : {"l-shape", "notch"}) {
    const Improved result = improve(make_system(name, {.size = 32}), recovered);
    EXPECT_EQ(result.fact("singular_corners"), "1") << name;
    EXPECT_GT(result.gain(), 200) << name;
  }
  // The boundary condition changes at (1/2, 0), and the diffusion is anisotropic.
  const auto exact = [](const Point& p) {
    const Point q{p.x - 0.5, 2 * p.y};
    return std::sqrt(norm(q)) * std::sin(std::atan2(q.y, q.x) / 2) + std::exp(q.x) * std::cos(q.y);
  };
  const Mesh mesh = fem::unit_grid(fem::Shape::triangle, 40);
  const fem::ScalarEquation equation{.diffusion = [](const Point&) {
    return fem::Tensor{{4, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  }};
  const fem::ScalarBoundary boundary{.fixed = [](const Point& p) { return p.y > 0 || p.x > 0.5; },
                                     .value = exact};
  const System system = system_of(mesh, fem::assemble_scalar(mesh, equation, boundary), exact);
  EXPECT_GT(improve(system, recovered).gain(), 50);
}

TEST(RecoveredForm, WarnsOfWhatTheMeshDoesNotResolve) {
  const System system = make_system("interface", {.size = 40});
  EXPECT_THAT(reason_for_no_correction(system, recovered), HasSubstr("does not resolve"));
  EXPECT_GT(improve(system).gain(), 1.1);
  EXPECT_THAT(improve(make_system("poisson", irregular_square())).warnings(),
              testing::Not(HasSubstr("does not resolve")));
}

/// A layer one element thick, across a nearly regular mesh.
System thin_layer(double contrast) {
  // The flux in x is 1 throughout.
  const auto exact = [=](const Point& p) {
    return p.x - (1 - 1 / contrast) * std::clamp(p.x - 0.5, 0.0, 0.025) + std::exp(p.y);
  };
  const auto k = [=](const Point& p) { return p.x > 0.5 && p.x < 0.525 ? contrast : 1; };
  const fem::ScalarEquation equation{
      .diffusion = [&](const Point& p) { return fem::isotropic(k(p)); },
      .source = [&](const Point& p) { return -k(p) * std::exp(p.y); }};
  Mesh mesh = fem::unit_grid(fem::Shape::triangle, 40);
  fem::move_nodes(mesh, [](const Point& p) {
    return Point{p.x, p.y + 0.02 * p.y * (1 - p.y) * std::sin(900 * p.x + 500 * p.y)};
  });
  return system_of(mesh, fem::assemble_scalar(mesh, equation, {.value = exact}), exact);
}

TEST(RecoveredForm, CorrectsNothingWhereAnUncorrectedLayerWouldDoHarm) {
  EXPECT_THAT(reason_for_no_correction(thin_layer(100)), HasSubstr("thin material"));
}

TEST(RecoveredForm, LeavesTheEndsOfATieUncorrectedAndSaysSo) {
  System system = make_system("poisson", irregular_square());
  Index i = 0;
  while (is_identity_row(system.matrix, i)) ++i;
  Index j = system.matrix.rows - 1;
  while (is_identity_row(system.matrix, j)) --j;
  const std::vector<Triplet> tie{{i, i, 1}, {i, j, -1}, {j, i, -1}, {j, j, 1}};
  const Index rows = system.matrix.rows;
  system.matrix = add(1, system.matrix, 1, csr_from_triplets(rows, rows, tie));
  system.rhs[i] += system.exact[i] - system.exact[j];
  system.rhs[j] += system.exact[j] - system.exact[i];
  const Improved result = improve(system);
  EXPECT_THAT(result.warnings(), HasSubstr("left uncorrected"));
  EXPECT_GT(result.gain(), 3);
}

TEST(RecoveredForm, SaysWhyItCannotExplainAMatrix) {
  const Mesh& mesh = irregular_square();
  const fem::ScalarEquation rough{
      .diffusion = [](const Point& p) { return fem::isotropic(1.1 + std::sin(1e5 * p.x * p.y)); },
      .source = wave,
      .diffusion_at_centres = true};
  EXPECT_THAT(
      reason_for_no_correction(system_of(mesh, fem::assemble_scalar(mesh, rough, {}), wave)),
      HasSubstr("rough coefficients"));
  System misnumbered = make_system("poisson", mesh);
  misnumbered.mesh = fem::shuffle(mesh, 3).mesh;
  EXPECT_THAT(refusal(misnumbered), HasSubstr("numbered alike"));
  System curved = make_system("poisson", mesh);
  curved.mesh.coordinates = Table::zeros(mesh.nodes, 3);
  for (Index node = 0; node < mesh.nodes; ++node) {
    const Point p = fem::position(mesh, node);
    fem::set_position(curved.mesh, node, {p.x, p.y, p.x * p.y});
  }
  EXPECT_THAT(refusal(curved), HasSubstr("curved surface"));
}

}  // namespace
}  // namespace acmg::test
