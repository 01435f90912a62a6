#include <filesystem>

#include "tools/cli/gallery_flags.hpp"
#include "tools/io/output_file.hpp"
#include "tools/io/writers.hpp"
#include "tools/report/json.hpp"
#include "tools/report/text.hpp"

namespace acmg::cli {
namespace {

/// Returns the names of the files.
std::vector<std::string> write_system(const gallery::System& system, const std::string& folder,
                                      Console& console) {
  std::vector<std::string> written;
  const auto write = [&](const char* name, bool wanted, FunctionRef<void(std::string)> to) {
    const std::string path = fmt::format("{}/{}", folder, name);
    if (wanted) {
      console.stage(fmt::format("writing {}", path));
      to(path);
      written.emplace_back(name);
    } else if (std::filesystem::exists(path)) {
      console.warn(fmt::format("{} is left from another problem; this one has none", path));
    }
  };
  const Mesh& mesh = system.mesh;
  const UnknownMap& map = system.unknowns;
  make_folder(folder);
  write("A.mtx", true, [&](auto path) {
    system.is_complex ? write_complex_matrix(path, {system.matrix})
                      : write_matrix(path, system.matrix);
  });
  const auto write_values = system.is_complex ? write_complex_vectors : write_vectors;
  write("b.mtx", true, [&](auto path) { write_values(path, system.rhs, 1); });
  write("elements.mtx", true, [&](auto path) { write_elements(path, mesh.elements, mesh.nodes); });
  write("coordinates.mtx", true, [&](auto path) { write_table(path, mesh.coordinates); });
  write("exact.mtx", !system.exact.empty(),
        [&](auto path) { write_values(path, system.exact, 1); });
  write("source.mtx", !system.source.empty(),
        [&](auto path) { write_vectors(path, system.source); });
  write("unknowns.mtx", !map.empty(),
        [&](auto path) { write_indices(path, map.rows, map.components); });
  write("near_nullspace.mtx", !system.near_nullspace.empty(),
        [&](auto path) { write_table(path, system.near_nullspace); });
  write("fields.mtx", !system.fields.empty(),
        [&](auto path) { write_indices(path, system.fields); });
  write("schur.mtx", system.schur.rows > 0, [&](auto path) { write_matrix(path, system.schur); });
  write("gradient.mtx", system.gradient.rows > 0,
        [&](auto path) { write_matrix(path, system.gradient); });
  for (Index level = 0; level < count_of(system.prolongations); ++level) {
    write(fmt::format("P{}.mtx", level).c_str(), true,
          [&](auto path) { write_matrix(path, system.prolongations[level]); });
  }
  return written;
}

gallery::System assemble_problem(const Arguments& arguments, Console& console) {
  const std::string& name = arguments.value("name");
  const gallery::Request request = gallery_request(arguments);
  std::optional<Mesh> mesh;
  if (arguments.has("--mesh")) mesh = gallery_mesh(arguments, console);
  console.stage(fmt::format("assembling {}", name));
  return mesh ? gallery::make_system(name, std::move(*mesh), request)
              : gallery::make_system(name, request);
}

ExitStatus run_gallery(const Arguments& arguments, Console& console) {
  const char* name = gallery::find_entry(arguments.value("name")).name;
  const std::string& folder = arguments.value("--output");
  check_folder_writable(folder);
  const gallery::System system = assemble_problem(arguments, console);
  const std::vector<std::string> files = write_system(system, folder, console);
  if (arguments.has(json_flag.name)) {
    console.print(json_object({{"problem", json_string(name)},
                               {"rows", json_integer(system.rows())},
                               {"nodes", json_integer(system.mesh.nodes)},
                               {"elements", json_integer(system.mesh.elements.size())},
                               {"files", json_strings(files)},
                               {"warnings", json_strings(console.warnings())}}) +
                  '\n');
    return exit_done;
  }
  std::string text =
      fmt::format("{}: {} rows, {} nodes, {} elements\nwrote {}:", name, with_commas(system.rows()),
                  with_commas(system.mesh.nodes), with_commas(system.mesh.elements.size()), folder);
  for (const std::string& file : files) text.append(" ").append(file);
  console.print(text + '\n');
  return exit_done;
}

}  // namespace

Command gallery_command() {
  std::vector<Flag> flags = gallery_flags();
  flags.push_back({"--output", "FOLDER", "Where to write the files", Flag::Use::required});
  flags.push_back(json_flag);
  return {"gallery", "Assemble a test problem and write its files", flags, run_gallery,
          gallery_list()};
}

}  // namespace acmg::cli
