// Iteration bounds on the gallery's awkward problems and flows, with no direct fallback.

#include <algorithm>
#include <random>

#include "support/grid_operators.hpp"
#include "support/solver_runs.hpp"

namespace acmg {
namespace {

struct Kind {
  const char* name;
  gallery::Request request;
  int most_iterations;
  double most_complexity;
};

/// The matrix alone, with its rows in a random order; `block` of them stay together.
gallery::System shuffled(const gallery::System& system, Index block) {
  Buffer<Index> nodes = all_indices(system.matrix.rows / block);
  std::shuffle(nodes.begin(), nodes.end(), std::mt19937(3));  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const auto rows = tabulate<Index>(system.matrix.rows,
                                    [&](Index i) { return nodes[i / block] * block + i % block; });
  Csr a = submatrix(system.matrix, rows, positions_in(rows, count_of(rows)), count_of(rows));
  sort_rows(a);
  return {std::move(a),
          tabulate<double>(count_of(rows), [&](Index i) { return system.rhs[rows[i]]; }),
          {}};
}

void expect_within_bounds(const Kind& kind, const gallery::System& system) {
  const runs::Run run = runs::solve(runs::problem_of(system), system.rhs, "direct_fallback=false");
  EXPECT_LE(run.statistics.iterations, kind.most_iterations);
  EXPECT_LE(run.statistics.operator_complexity, kind.most_complexity);
  EXPECT_LE(grid::relative_distance(grid::times(system.matrix, run.x), system.rhs), 1.01e-8);
}

class HardKind : public testing::TestWithParam<Kind> {};

TEST_P(HardKind, KeepsItsBoundsInAnyNumbering) {
  gallery::Request request = GetParam().request;
  request.gauss_points = 2;
  const gallery::System system = gallery::make_system(GetParam().name, request);
  expect_within_bounds(GetParam(), system);
  SCOPED_TRACE("shuffled, and with no mesh");
  expect_within_bounds(GetParam(), shuffled(system, system.matrix.rows / system.mesh.nodes));
}

using enum CellShape;

INSTANTIATE_TEST_SUITE_P(
    Gallery, HardKind,
    testing::Values(Kind{"flat", {.size = 20}, 25, 2},
                    Kind{"flat", {.size = 18, .shape = prism}, 14, 1.8},
                    Kind{"flat", {.size = 90, .shape = quadrilateral}, 17, 1.9},
                    Kind{"hierarchical", {.size = 50}, 14, 1.5},
                    Kind{"hanging", {.size = 40}, 18, 1.4}, Kind{"cuts", {.size = 100}, 25, 1.7},
                    Kind{"links", {.size = 130}, 16, 2}, Kind{"hubs", {.size = 130}, 29, 2.7},
                    Kind{"upwind", {.size = 100}, 28, 1.7}, Kind{"eddy", {.size = 100}, 33, 2.1},
                    Kind{"eddy", {.size = 80, .parameter = 1e-6}, 32, 4},
                    Kind{"reservoir", {.size = 16}, 12, 1.7}),
    [](const testing::TestParamInfo<Kind>& kind) {
      return kind.param.name + std::to_string(kind.index);
    });

}  // namespace
}  // namespace acmg
