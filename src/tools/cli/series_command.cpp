#include <cmath>

#include "coarsening/refined/refined.hpp"
#include "linalg/vectors.hpp"
#include "tools/cli/gallery_flags.hpp"
#include "tools/cli/job.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/report/json.hpp"
#include "tools/report/text.hpp"

namespace acmg::cli {
namespace {

struct NodalError {
  double l2 = not_measured;  ///< the root of the sum of squares
  double max = not_measured;
  double order = not_measured;  ///< of the largest error, since the mesh before
};

struct SeriesStep {
  Index nodes = 0;
  std::string form = "refused";
  int iterations = 0;
  bool converged = true;
  NodalError plain{};
  NodalError composite{};
};

void give_parent_system(const std::string& name, const gallery::Request& request, const Mesh& mesh,
                        acmg_composite* composite) {
  const ParentSearch search = find_parent(mesh);
  if (!search.parent) fail(Fault::refused, "there is no parent mesh: {}", search.reason);
  gallery::System coarse = gallery::make_system(name, search.parent->mesh, request);
  check(acmg_composite_set_coarse(composite, make_handle(coarse.matrix).get(), coarse.matrix.rows,
                                  coarse.rhs.data(), search.parent->fine_node.data(), 0));
}

/// Fills in the step from a composite solve of the system.
void measure(const Arguments& arguments, const gallery::Request& request, acmg_solver* solver,
             gallery::System& system, SeriesStep& step, Console& console) {
  const Index rows = system.matrix.rows;
  CompositeHandle composite;
  check(acmg_composite_create(make_handle(system.matrix).get(),
                              make_handle(system.mesh, system.unknowns).get(), rows,
                              system.rhs.data(), composite.out()));
  const char* form = nullptr;
  check(acmg_get_option(solver, "composite_form", &form));
  if (std::string_view(form) == "geometric")
    give_parent_system(arguments.value("name"), request, system.mesh, composite.get());
  if (arguments.has("--with-source")) {
    check(
        acmg_composite_set_source(composite.get(), count_of(system.source), system.source.data()));
  }
  Buffer<double> error(rows);
  Buffer<double> plain_error(rows);
  step.converged =
      check(acmg_composite_solve(solver, composite.get(), rows, error.data(), plain_error.data()));
  add_scaled(-1, system.exact, error);
  add_scaled(1, error, plain_error);
  step.plain = {norm(plain_error), max_norm(plain_error)};
  step.composite = {norm(error), max_norm(error)};

  const Statistics statistics = statistics_of(solver);
  step.form = fact_named(statistics.composite, "form");
  step.iterations = statistics.iterations;
  for (const std::string& warning : statistics.warnings) console.warn(warning);
  if (!step.converged) console.warn(fmt::format("not converged: {}", statistics.advice));
}

/// Each mesh has half the spacing of the one before.
std::vector<SeriesStep> run_steps(const Arguments& arguments, Console& console) {
  const Index count = arguments.positive_integer("--meshes").value_or(3);
  const std::string name = gallery::find_entry(arguments.value("name")).name;
  gallery::Request request = gallery_request(arguments);
  const SolverHandle solver = make_solver(arguments, console);
  if (request.size == 0) request.size = 10;
  std::optional<Mesh> mesh;
  if (arguments.has("--mesh")) mesh = gallery_mesh(arguments, console);
  std::vector<SeriesStep> steps;
  while (count_of(steps) < count) {
    if (!steps.empty()) {
      request.size = checked_count(std::int64_t{2} * request.size, "cells a side");
      if (mesh) mesh = fem::refine(*mesh).mesh;
    }
    console.stage(fmt::format("assembling mesh {}", steps.size() + 1));
    gallery::System system =
        mesh ? gallery::make_system(name, *mesh, request) : gallery::make_system(name, request);
    if (system.exact.empty()) {
      fail(Fault::argument, "{} has no exact solution to measure errors against", name);
    }
    SeriesStep step{system.mesh.nodes};
    try {
      measure(arguments, request, solver.get(), system, step, console);
    } catch (const Error& error) {
      if (error.fault() != Fault::refused) throw;
      console.warn(fmt::format("at {} nodes: {}", step.nodes, error.what()));
    }
    if (!steps.empty()) {
      step.plain.order = std::log2(steps.back().plain.max / step.plain.max);
      step.composite.order = std::log2(steps.back().composite.max / step.composite.max);
    }
    steps.push_back(step);
  }
  return steps;
}

std::string series_table(const std::vector<SeriesStep>& steps) {
  const auto error = [](double x) { return std::isnan(x) ? "" : fmt::format("{:.4e}", x); };
  const auto ratio = [](double x) { return std::isfinite(x) ? fmt::format("{:.2f}", x) : ""; };
  Cells cells{
      {"nodes", "form", "plain l2", "max", "order", "composite l2", "max", "order", "gain"}};
  for (const SeriesStep& step : steps) {
    cells.push_back({with_commas(step.nodes), step.form, error(step.plain.l2),
                     error(step.plain.max), ratio(step.plain.order), error(step.composite.l2),
                     error(step.composite.max), ratio(step.composite.order),
                     ratio(step.plain.l2 / step.composite.l2)});
  }
  return text_table(cells);
}

std::string series_json(const std::vector<SeriesStep>& steps) {
  const auto errors = [](const NodalError& error) {
    return json_object({{"l2", json_number(error.l2)},
                        {"max", json_number(error.max)},
                        {"order", json_number(error.order)}});
  };
  std::vector<std::string> items;
  items.reserve(steps.size());
  for (const SeriesStep& step : steps) {
    items.push_back(json_object({{"nodes", json_integer(step.nodes)},
                                 {"form", json_string(step.form)},
                                 {"iterations", json_integer(step.iterations)},
                                 {"plain", errors(step.plain)},
                                 {"composite", errors(step.composite)},
                                 {"gain", json_number(step.plain.l2 / step.composite.l2)}}));
  }
  return json_array(items);
}

ExitStatus run_series(const Arguments& arguments, Console& console) {
  const std::vector<SeriesStep> steps = run_steps(arguments, console);
  if (arguments.has(json_flag.name)) {
    console.print(json_object({{"problem", json_string(arguments.value("name"))},
                               {"meshes", series_json(steps)},
                               {"warnings", json_strings(console.warnings())}}) +
                  '\n');
  } else {
    console.print(series_table(steps));
  }
  if (std::ranges::all_of(steps, [](const SeriesStep& step) { return step.form == "refused"; })) {
    return exit_refused;
  }
  return std::ranges::all_of(steps, &SeriesStep::converged) ? exit_done : exit_not_converged;
}

}  // namespace

Command series_command() {
  std::vector<Flag> flags = gallery_flags();
  flags.push_back({"--meshes", "N", "How many meshes, each with half the spacing of the last (3)"});
  flags.push_back({"--with-source", "", "Give the recovered form the source at each node"});
  flags.push_back(set_flag);
  flags.push_back(json_flag);
  return {"series", "Print the plain and composite errors of a test problem under refinement",
          flags, run_series, gallery_list()};
}

}  // namespace acmg::cli
