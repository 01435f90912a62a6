#include "tools/gallery/gallery.hpp"

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <numbers>
#include <numeric>

#include "linalg/factorization.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "support/direct_solution.hpp"
#include "support/random_mesh.hpp"
#include "support/scalar_boundary.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/io/meshes.hpp"

namespace acmg::gallery {
namespace {

using fem::Shape;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

Buffer<double> solution_of(const System& system) {
  return test::direct_solution(system.matrix, system.rhs);
}

Buffer<double> error_of(const System& system) {
  Buffer<double> error = solution_of(system);
  if (system.exact.size() != error.size()) throw std::runtime_error("no exact solution");
  add_scaled(-1, system.exact, error);
  return error;
}

/// Over the free nodes: on a coarse mesh the constrained ones would be most of the mean.
double mean_error(const System& system) {
  const Csr& a = system.matrix;
  Index free_nodes = 0;
  for (Index i = 0; i < a.rows; ++i) free_nodes += a.start[i + 1] - a.start[i] > 1 ? 1 : 0;
  return norm(error_of(system)) / std::sqrt(free_nodes);
}

double order_of(const char* name, Request request) {
  const double coarse = mean_error(make_system(name, request));
  request.size *= 2;
  return std::log2(coarse / mean_error(make_system(name, request)));
}

double area_of(const Mesh& mesh) {
  const auto load = fem::assemble_scalar(mesh, {.source = [](const Point&) { return 1.0; }}).rhs;
  return std::accumulate(load.begin(), load.end(), 0.0);
}

TEST(PublishedTable, PlainErrorsAgreeToFourDigits) {
  struct Row {
    const char* name;
    Index size;
    fem::Load load;
    double l2;
    double max;
  };
  using enum fem::Load;
  // S. S. Sarraf's thesis on the composite-mesh technique (2011).
  for (const Row& row : {Row{"exponential", 20, consistent, 2.6759e-4, 2.4206e-5},
                         Row{"exponential", 100, consistent, 5.3633e-5, 9.7410e-7},
                         Row{"reaction", 20, consistent, 2.3060e-3, 2.1438e-4},
                         Row{"reaction", 100, consistent, 4.6201e-4, 8.6203e-6},
                         Row{"polynomial", 20, interpolated, 6.1965e-1, 9.5314e-2},
                         Row{"polynomial", 100, interpolated, 1.2689e-1, 3.9496e-3}}) {
    const auto error = error_of(make_system(row.name, {.size = row.size, .load = row.load}));
    EXPECT_NEAR(norm(error) / row.l2, 1, 2e-4) << row.name << row.size;
    EXPECT_NEAR(max_norm(error) / row.max, 1, 2e-4) << row.name << row.size;
  }
}

TEST(Convergence, SmoothProblemsAreOfSecondOrder) {
  for (const char* name : {"poisson", "variable", "jump", "neumann", "perforated", "degenerate",
                           "diagonal", "tensor", "oscillating", "advection"}) {
    const System fine = make_system(name, {.size = 64});
    // A quadratic solution can be exact at the nodes of a grid.
    if (mean_error(fine) < 1e-13) continue;
    EXPECT_GT(order_of(name, {.size = 32}), 1.8) << name;
  }
  EXPECT_GT(order_of("layer", {.size = 32}), 1.5);
  EXPECT_GT(order_of("cube", {.size = 8}), 1.5);
}

TEST(Convergence, EveryShapeAndOrderHasItsRate) {
  for (const char* elements :
       {"lines", "triangles", "quadrilaterals", "tetrahedra", "hexahedra", "prisms", "pyramids"}) {
    const Shape shape = parse_shape(elements);
    const Index size = reference_shape(shape).dimension == 3 ? 2 : 8;
    EXPECT_GT(order_of("variable", {.size = 2 * size, .shape = shape}), 1.6) << elements;
    EXPECT_GT(order_of("variable", {.size = size, .shape = shape, .order = 2}), 2.7) << elements;
  }
  EXPECT_GT(order_of("jump", {.size = 6, .shape = Shape::tetrahedron}), 1.6);
  EXPECT_GT(order_of("quadratic", {.size = 3}), 2.8);
}

TEST(Convergence, SingularProblemsHaveTwiceTheirExponentAwayFromTheCorner) {
  const auto order_away = [](const char* name, std::optional<double> parameter = {}) {
    const auto error_at = [&](Index size) {
      const System system = make_system(name, {.size = size, .parameter = parameter});
      Buffer<double> error = error_of(system);
      for (Index node = 0; node < system.mesh.nodes; ++node) {
        if (norm(fem::position(system.mesh, node)) < 0.499) error[node] = 0;
      }
      return max_norm(error);
    };
    return std::log2(error_at(32) / error_at(64));
  };
  EXPECT_NEAR(order_away("l-shape"), 4.0 / 3, 0.1);
  EXPECT_NEAR(order_away("notch"), 1, 0.1);
  EXPECT_NEAR(order_away("notch", 300), 1.2, 0.1);
  EXPECT_NEAR(order_away("interface"), 2 * 0.674, 0.1);
  // This solution is no Dirichlet mode of its three quadrants. Its 1/4 adds to the exponent of the
  // first such mode of like symmetry: the root 1.025 of 25.27 cot(s pi / 2) + cot(s pi / 4).
  EXPECT_NEAR(order_away("checkerboard"), 0.25 + 1.025, 0.1);
}

TEST(Domains, HaveTheirAreas) {
  using std::numbers::pi;
  for (const Shape shape : {Shape::triangle, Shape::quadrilateral}) {
    // 60 is no refinement of a much coarser mesh, so curved sides are well resolved.
    const auto area = [&](const char* name) { return area_of(make_mesh(name, {60, shape})); };
    EXPECT_NEAR(area("perforated"), 24 - 2 * pi, 0.01);
    EXPECT_NEAR(area("tensor"), 2 + pi / 2, 0.01);
    EXPECT_NEAR(area("l-shape"), 3, 1e-12);
    EXPECT_NEAR(area("notch"), 4, 1e-12);
    EXPECT_NEAR(area("neumann"), 3, 1e-12);
    EXPECT_NEAR(area("wall"), 1, 1e-12);
  }
}

TEST(Domains, CurvedOnesRefineTheMeshOfHalfTheSize) {
  for (const char* name : {"perforated", "tensor", "notch", "layer"}) {
    EXPECT_TRUE(fem::refine(make_mesh(name, {.size = 16})).mesh.coordinates.values ==
                make_mesh(name, {.size = 32}).coordinates.values)
        << name;
  }
}

TEST(HardProblems, TheWallHasItsAspectRatio) {
  const Index cells = 30;
  const Mesh mesh = make_mesh("wall", {.size = cells});
  EXPECT_NEAR(fem::position(mesh, 1).x / fem::position(mesh, cells + 1).y, 4000, 1e-6);
}

TEST(HardProblems, InclusionsWithoutContrastLeaveALinearPotential) {
  const System even = make_system("inclusions", {.size = 12, .parameter = 1});
  const auto linear = fem::nodal_values(even.mesh, [](const Point& p) { return 2 * p.x - 1; });
  EXPECT_LT(test::largest_difference(solution_of(even), linear), 1e-12);
  const System stiff = make_system("inclusions", {.size = 12});
  EXPECT_GT(max_norm(stiff.matrix.value), 1e5 * max_norm(even.matrix.value));
}

TEST(HardProblems, AnisotropyWithoutContrastIsTheTorsionOfASquare) {
  EXPECT_NEAR(max_norm(solution_of(make_system("anisotropy", {.parameter = 1}))), 0.073671, 1e-4);
}

TEST(HardProblems, ConvectionAccumulatesTheSourceAlongTheFlow) {
  const System system = make_system("convection", {.size = 40});
  const Index node = 30 * 41 + 20;  // at (0.5, 0.75), so 0.5 / cos(30 degrees) from the inflow
  EXPECT_NEAR(solution_of(system)[node], 1 / std::numbers::sqrt3, 1e-3);
}

TEST(HardProblems, TheElasticBodyIsClampedAtOneFaceAndSags) {
  const System system = make_system("elasticity", {.size = 4});
  const Buffer<double> u = solution_of(system);
  for (Index node = 0; node < system.mesh.nodes; ++node) {
    const double sag = u[3 * node + 2];
    EXPECT_TRUE(fem::position(system.mesh, node).x == 0 ? std::abs(sag) < 1e-12 : sag < -0.1);
  }
}

TEST(OtherMeshes, PoissonSuitsAnyUnitsAndPosition) {
  Mesh mesh = fem::random_mesh({2, 16, fem::RandomElements::mixed});
  const double error = mean_error(make_system("poisson", mesh));
  EXPECT_LT(error, 0.005);
  fem::move_nodes(mesh, [](const Point& p) { return 1e4 * p + Point{-3e4, 7e5}; });
  EXPECT_NEAR(mean_error(make_system("poisson", mesh)), error, 1e-10);
}

TEST(OtherMeshes, AClosedSurfaceIsAnchoredAndHasNoExactSolution) {
  Mesh surface = make_mesh("poisson", {3, Shape::tetrahedron});
  surface.elements = fem::boundary_facets(surface);
  surface.dimension = 2;
  const System system = make_system("poisson", surface);
  EXPECT_TRUE(system.exact.empty());
  EXPECT_TRUE(Factorization(system.matrix, false).null_vectors().empty());
}

TEST(OtherMeshes, PublicGmshFilesPassThePatchTest) {
  const char* data = std::getenv("ACMG_TEST_DATA");
  if (data == nullptr) GTEST_SKIP() << "ACMG_TEST_DATA is not set";
  int meshes = 0;
  for (const auto& file : std::filesystem::directory_iterator(std::string(data) + "/meshes")) {
    if (file.path().extension() != ".msh") continue;
    SCOPED_TRACE(file.path());
    const Mesh mesh = to_mesh(parse_gmsh(InputFile(file.path())));
    const auto linear = [](const Point& p) { return p.x - 2 * p.y + 3 * p.z; };
    const fem::LinearSystem patch = fem::assemble_scalar(mesh, {}, {.value = linear});
    const Buffer<double> exact = fem::nodal_values(mesh, linear);
    EXPECT_LT(test::largest_difference(test::direct_solution(patch.matrix, patch.rhs), exact),
              1e-9 * max_norm(exact));
    // A few linear elements cannot resolve the solution's waves.
    const int order = mesh.nodes < 200 ? 2 : 1;
    EXPECT_LT(mean_error(make_system("poisson", mesh, {.order = order})), 0.1);
    ++meshes;
  }
  EXPECT_GT(meshes, 0);
}

TEST(Requests, BadOnesSayWhatWouldDo) {
  const auto refusal = [](const char* name, const Request& request, const char* text) {
    EXPECT_THAT([&] { make_system(name, request); }, ThrowsMessage<Error>(HasSubstr(text)));
  };
  refusal("laplace", {}, "choose from poisson, inclusions");
  refusal("poisson", {.size = -3}, "at least 1");
  refusal("perforated", {.size = -3}, "at least 1");
  refusal("poisson", {.size = 1000000}, "limit");
  refusal("tensor", {.size = 1 << 20}, "limit");
  refusal("poisson", {.order = 3}, "1 or 2");
  refusal("poisson", {.parameter = 2}, "has no parameter");
  refusal("anisotropy", {.parameter = -1}, "positive");
  refusal("elasticity", {.size = 2, .parameter = 0.5}, "between -1 and 0.5");
  refusal("notch", {.parameter = 400}, "360");
  refusal("l-shape", {.shape = Shape::hexahedron}, "triangles or quadrilaterals");

  Mesh huge = make_mesh("reaction", {.size = 2});
  fem::move_nodes(huge, [](const Point& p) { return 1e3 * p; });
  EXPECT_THAT([&] { make_system("reaction", huge); }, ThrowsMessage<Error>(HasSubstr("overflow")));
}

}  // namespace
}  // namespace acmg::gallery
