// The time to a given nodal error: plain finite elements on a fine mesh, against the composite mesh
// on the coarsest mesh that does as well.
#include <cmath>

#include "composite/composite_solve.hpp"
#include "driver/markdown.hpp"
#include "driver/sections.hpp"
#include "linalg/vectors.hpp"
#include "support/random_mesh.hpp"
#include "tools/fem/grid.hpp"
#include "tools/gallery/gallery.hpp"

namespace acmg::bench {
namespace {

struct AccuracyCase {
  const char* name;
  const char* form;
  int dimension;
  Index fine_cells;
};

struct AccuracyRun {
  Index nodes = 0;
  double error = 0;  ///< the root mean square at the nodes
  double seconds = 0;
};

gallery::System accuracy_system(const AccuracyCase& problem, Index cells) {
  Mesh mesh = problem.form == std::string_view("algebraic")
                  ? fem::unit_grid(fem::Shape::triangle, cells)
                  : fem::random_mesh({.dimension = problem.dimension, .cells = cells});
  return gallery::make_system(problem.name, std::move(mesh), {.gauss_points = 3});
}

/// With no form, the plain solve.
AccuracyRun timed_run(const gallery::System& system, const char* form, int repeats) {
  const auto matrix = std::make_shared<const Csr>(system.matrix);
  const auto mesh = std::make_shared<const Mesh>(system.mesh);
  Buffer<double> x(system.rhs.size());
  const double seconds = shortest_time(repeats, [&] {
    Solver solver;
    solver.options.threads = 2;
    if (form == nullptr) {
      Problem problem;
      problem.matrix = matrix;
      problem.mesh = mesh;
      solver.setup(problem);
      fill(x, 0);
      solver.solve(system.rhs, x);
    } else {
      set_option(solver.options, "composite_form", form);
      CompositeProblem problem({matrix, mesh, {}, system.rhs, 0});
      solve_composite(solver, problem, x, {});
    }
  });
  add_scaled(-1, system.exact, x);
  return {mesh->nodes, norm(x) / std::sqrt(mesh->nodes), seconds};
}

AccuracyRun coarsest_that_matches(const AccuracyCase& problem, double error, int repeats) {
  // The algebraic form needs an even count.
  const Index step = problem.form == std::string_view("algebraic") ? 2 : 1;
  for (Index cells = 6; cells <= problem.fine_cells; cells += step * (1 + cells / 20)) {
    const AccuracyRun run = timed_run(accuracy_system(problem, cells), problem.form, repeats);
    if (run.error <= error) return run;
  }
  return {0, not_measured, not_measured};
}

}  // namespace

void composite_section(Session& session) {
  print_table_head("Time to a given nodal error",
                   "Setup plus solve on 2 threads, without meshing and assembly. The error is the "
                   "root mean square at the nodes.",
                   {"problem", "form", "plain: nodes", "error", "ms", "composite: nodes", "error",
                    "ms", "ratio", "composite on the fine mesh: error", "ms"});
  const int repeats = session.settings.repeats;
  for (const AccuracyCase& problem :
       {AccuracyCase{"poisson", "algebraic", 2, 500}, AccuracyCase{"poisson", "recovered", 2, 460},
        AccuracyCase{"variable", "recovered", 2, 460}, AccuracyCase{"poisson", "recovered", 3, 50},
        AccuracyCase{"strain", "recovered", 3, 40}}) {
    const gallery::System fine = accuracy_system(problem, problem.fine_cells);
    const AccuracyRun plain = timed_run(fine, nullptr, repeats);
    const AccuracyRun matched = coarsest_that_matches(problem, plain.error, repeats);
    const AccuracyRun same_mesh = timed_run(fine, problem.form, 1);
    const auto error = [](const AccuracyRun& run) { return fmt::format("{:.1e}", run.error); };
    const auto time = [](const AccuracyRun& run) { return fixed(1e3 * run.seconds, 1); };
    print_row({fmt::format("{}, {}D", problem.name, problem.dimension), problem.form,
               grouped(plain.nodes), error(plain), time(plain), grouped(matched.nodes),
               error(matched), time(matched), fixed(plain.seconds / matched.seconds, 1),
               error(same_mesh), time(same_mesh)});
  }
}

}  // namespace acmg::bench
