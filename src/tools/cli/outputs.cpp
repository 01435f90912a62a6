#include <filesystem>

#include "core/parallel.hpp"
#include "tools/cli/job.hpp"
#include "tools/io/output_file.hpp"
#include "tools/io/writers.hpp"
#include "tools/report/mesh_scene.hpp"

namespace acmg::cli {
namespace {

namespace fs = std::filesystem;

bool same_file(const std::string& one, const std::string& other) {
  std::error_code ignored;
  return !fs::is_other(one, ignored) &&
         (one == other || fs::equivalent(one, other, ignored) ||
          fs::absolute(one).lexically_normal() == fs::absolute(other).lexically_normal());
}

/// Whether --export may write a file of this name.
bool is_exported_name(const std::string& name) {
  if (name == "composite_A.mtx" || name == "composite_b.mtx") return true;
  const std::size_t level = name.find_first_of("0123456789");
  constexpr std::array stems{"A", "P", "macroelements", "coarse_nodes"};
  return level != std::string::npos &&
         std::ranges::find(stems, name.substr(0, level)) != stems.end() && name.ends_with(".mtx") &&
         name.find_first_not_of("0123456789", level) == name.size() - 4;
}

/// Whether --export may write over `path`, which need not be there yet, under any of its names.
bool is_exported_to(const std::string& folder, const std::string& path) {
  const auto is_taken = [&](const fs::path& file) {
    return is_exported_name(file.filename()) && same_file(folder / file.filename(), path);
  };
  std::error_code ignored;
  const fs::directory_iterator files(folder, ignored);
  return is_taken(path) || std::any_of(begin(files), end(files), is_taken);
}

bool has_geometry(const Inputs& inputs) {
  return inputs.mesh && inputs.mesh->elements.size() > 0 && !inputs.mesh->coordinates.empty();
}

LevelView level_view(const acmg_solver* solver, Index level) {
  std::int64_t elements = 0;
  std::int64_t nodes = 0;
  check(acmg_level_size(solver, level, &elements, &nodes));
  LevelView view{Buffer<Index>(elements), Buffer<Index>(nodes)};
  check(acmg_level_macroelements(solver, level, elements, view.macroelements.data(), 0));
  check(acmg_level_coarse_nodes(solver, level, nodes, view.coarse_nodes.data(), 0));
  return view;
}

void export_levels(const std::string& folder, const Inputs& inputs, const acmg_solver* solver,
                   Index levels, Console& console) {
  const auto path = [&](const char* stem, Index level) {
    return fmt::format("{}/{}{}.mtx", folder, stem, level);
  };
  make_folder(folder);
  for (Index level = 0; level < levels; ++level) {
    console.stage(fmt::format("writing level {} to {}", level, folder));
    MatrixHandle matrix;
    check(acmg_level_matrix(solver, level, matrix.out()));
    write_matrix(path("A", level), matrix_in(matrix.get()));
    if (level == levels - 1) break;
    MatrixHandle prolongation;
    check(acmg_level_prolongation(solver, level, prolongation.out()));
    write_matrix(path("P", level), matrix_in(prolongation.get()));
    const LevelView view = level_view(solver, level);
    write_indices(path("macroelements", level), view.macroelements);
    write_indices(path("coarse_nodes", level), view.coarse_nodes);
  }
  if (levels == 1 && inputs.mesh) {
    write_indices(path("macroelements", 0), filled(inputs.mesh->elements.size(), none));
  }
  if (fs::exists(path("A", levels))) {
    console.warn(fmt::format("{} and any levels below it are left from an earlier export",
                             path("A", levels)));
  }
}

/// [nodes][components], with 0 where a node has no unknown. Constraints that stand apart from the
/// nodes are left out.
Table at_nodes(ConstVector values, const Inputs& inputs) {
  const Index nodes = inputs.mesh.value().nodes;
  const UnknownMap& map = inputs.unknowns;
  if (map.empty()) {
    const Buffer<Index> rows =
        inputs.nodal_rows.empty() ? all_indices(count_of(values)) : inputs.nodal_rows;
    return {nodes, count_of(rows) / nodes,
            tabulate<double>(count_of(rows), [&](Index k) { return values[rows[k]]; })};
  }
  const auto value = [&](Index k) { return map.rows[k] == none ? 0 : values[map.rows[k]]; };
  return {nodes, map.components, tabulate<double>(count_of(map.rows), value)};
}

MeshScene mesh_scene(const Inputs& inputs, const acmg_solver* solver, Index levels,
                     const Solution& solution) {
  MeshScene view;
  if (!has_geometry(inputs)) return view;
  view.mesh = &*inputs.mesh;
  for (Index level = 0; level < levels - 1; ++level) {
    LevelView next = level_view(solver, level);
    // Prolongations from the caller have no macroelements.
    next.macroelements.resize(view.mesh->elements.size(), none);
    std::erase(next.coarse_nodes, none);
    view.levels.push_back(std::move(next));
  }
  for (Index k = 0; k < solution.x.rows; ++k) {
    const std::string name = k == 0 ? "solution" : fmt::format("solution_{}", k + 1);
    const int parts = inputs.is_complex ? 2 : 1;
    for (int part = 0; part < parts; ++part) {
      const auto values =
          tabulate<double>(inputs.rows(), [&](Index i) { return solution.x[k][parts * i + part]; });
      view.solutions.push_back({part == 0 ? name : name + "_imaginary", at_nodes(values, inputs)});
    }
  }
  if (!solution.error_estimate.empty()) {
    view.error_estimate = at_nodes(solution.error_estimate, inputs);
  }
  return view;
}

Facts input_names(const Arguments& arguments) {
  Facts names;
  for (const Flag& flag : input_flags()) {
    for (const std::string& path : arguments.values(flag.name)) {
      names.emplace_back(flag.name.substr(flag.name.find_first_not_of('-')), path);
    }
  }
  return names;
}

}  // namespace

std::vector<Flag> output_flags() {
  return {
      {"--output", "FILE", "Write the solution, in Matrix Market format"},
      {"--export", "FOLDER", "Write each level's A, P, macroelements and coarse nodes"},
      {"--html", "FILE", "Write a report with charts and pictures, as one page"},
      {"--vtu", "FILE", "Write the mesh, the macroelements and the solution for ParaView"},
  };
}

void check_output_paths(const Arguments& arguments, const std::vector<Flag>& inputs,
                        const std::vector<Flag>& more_outputs) {
  std::vector<Flag> outputs = output_flags();
  outputs.insert(outputs.end(), more_outputs.begin(), more_outputs.end());
  std::vector<Flag> others = inputs;
  for (const Flag& output : outputs) {
    if (!arguments.has(output.name)) continue;
    const std::string& path = arguments.value(output.name);
    output.name == "--export" ? check_folder_writable(path) : check_writable(path);
    for (const Flag& other : others) {
      const bool restarts = other.name == "--guess" && output.name == "--output";
      for (const std::string& taken : arguments.values(other.name)) {
        const bool clashes = output.name == "--export" ? is_exported_to(path, taken)
                             : other.name == "--export"
                                 ? is_exported_to(taken, path)
                                 : other.value == "FILE" && same_file(path, taken);
        if (restarts || !clashes) continue;
        fail(Fault::argument, "{} would overwrite {}, which is also given as {}", output.name,
             output.name == "--export" ? taken : path, other.name);
      }
    }
    others.push_back(output);
  }
}

void Job::check_outputs_possible() const {
  if (arguments_.has("--vtu") && !has_geometry(inputs_)) {
    fail(
        Fault::argument, "{}",
        inputs_.gradient
            ? "--vtu draws values at nodes, and those of edge elements are not"
            : "--vtu needs a mesh: give --elements a Gmsh file, or a table and also --coordinates");
  }
}

void Job::write_outputs(const Statistics& statistics, const Solution& solution) {
  const auto begin = [&](const char* flag) -> const std::string& {
    console_.stage(fmt::format("writing {}", arguments_.value(flag)));
    return arguments_.value(flag);
  };
  const Index levels = count_of(statistics.levels);
  if (arguments_.has("--output"))
    (inputs_.is_complex ? write_complex_vectors : write_vectors)(
        begin("--output"), solution.x.values, solution.x.rows);
  if (arguments_.has("--export"))
    export_levels(begin("--export"), inputs_, solver(), levels, console_);
  if (!arguments_.has("--html") && !arguments_.has("--vtu")) return;

  const MeshScene view = mesh_scene(inputs_, solver(), levels, solution);
  if (arguments_.has("--html")) {
    const std::string& path = begin("--html");
    write_text(path, html_report(statistics, input_names(arguments_), view));
  }
  if (arguments_.has("--vtu")) write_vtu(begin("--vtu"), view);
}

}  // namespace acmg::cli
