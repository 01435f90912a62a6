// The mesh and the unknowns of the command line, fitted to the matrix.
#include <algorithm>
#include <numeric>

#include "analysis/constraints.hpp"
#include "linalg/complex_form.hpp"
#include "tools/cli/inputs.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/nodal_rows.hpp"
#include "tools/io/tables.hpp"

namespace acmg::cli {
namespace {

/// A table of elements does not say how many nodes there are, so the reader takes the rows past
/// its last node for nodes in no element. If the matrix couples many, it is of another mesh.
void check_mesh_covers(const Mesh& mesh, const Csr& a, const std::string& path) {
  const Buffer<Index>& items = mesh.elements.items;
  const Index named = items.empty() ? 0 : std::ranges::max(items) + 1;
  Index coupled = 0;
  for (Index i = named; i < a.rows; ++i) {
    bool couples = false;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      couples |= a.column[k] != i && a.value[k] != 0;
    if (couples) ++coupled;
  }
  constexpr Index few_constraints = 12;
  if (mesh.nodes == a.rows && coupled > std::max(a.rows / 50, std::min(few_constraints, named))) {
    fail(Fault::mesh,
         "{} does not fit: its elements name {} nodes, but the matrix has {} rows, which is no "
         "multiple of that; if both belong to one mesh, give --unknowns",
         path, named, a.rows);
  }
}

/// The files of a mesh, each read once.
struct MeshFiles {
  Table coordinates;
  std::string coordinates_path;
  Buffer<std::int64_t> tags;  ///< of the nodes, where a file has them
  std::optional<InputFile> elements;
};

/// Fits the coordinates and the elements to the unknowns, or else to the matrix `a`.
void fit_mesh(MeshFiles& files, const Csr& a, const Log& log, Inputs& inputs) {
  const UnknownMap& map = inputs.unknowns;
  MeshFit fit{a.rows, map.empty() ? std::nullopt : std::optional(map.nodes())};
  if (const Table& coordinates = files.coordinates; !coordinates.empty()) {
    if (map.empty() ? a.rows % coordinates.rows != 0 : coordinates.rows != map.nodes()) {
      fail(Fault::mesh, "{} does not fit: it has {} nodes, but {}", files.coordinates_path,
           coordinates.rows,
           map.empty() ? fmt::format("the matrix has {} rows, which is no multiple of that", a.rows)
                       : fmt::format("the map of unknowns has {}", map.nodes()));
    }
    fit.nodes = coordinates.rows;
  }
  if (const auto& file = files.elements) {
    inputs.mesh = parse_mesh(*file, fit, log, &inputs.groups);
    if (!fit.nodes && !is_mesh_file(*file)) check_mesh_covers(*inputs.mesh, a, file->name());
  } else if (fit.nodes && !inputs.mesh) {
    inputs.mesh = Mesh{0, *fit.nodes, {}, {}};
  }
  if (!files.coordinates.empty()) inputs.mesh.value().coordinates = std::move(files.coordinates);
}

/// The tags of the nodes where no file lists them: in a table, the first row or index 1 is node 1.
Buffer<std::int64_t> implied_tags(const MeshFiles& files, std::span<const NodalRow> rows) {
  Buffer<std::int64_t> tags = tags_of(rows);
  if (!files.elements && files.coordinates.empty()) return tags;
  const std::int64_t last =
      std::clamp<std::int64_t>(tags.back(), 0, count_of(rows) + most_empty_rows);
  tags.resize(files.coordinates.empty() ? last : files.coordinates.rows);
  std::iota(tags.begin(), tags.end(), 1);
  return tags;
}

/// Makes the map of unknowns for rows that are named by their nodes.
void place_named_rows(MeshFiles& files, std::span<const NodalRow> rows, const Log& log,
                      Inputs& inputs) {
  const std::string name = files.elements ? files.elements->name() : files.coordinates_path;
  if (files.elements && is_mesh_file(*files.elements)) {
    TaggedMesh mesh = parse_mesh_file(*files.elements, log);
    files.tags = std::move(mesh.tags);
    if (is_gmsh(*files.elements)) inputs.groups = std::move(mesh.groups);
    inputs.mesh = to_mesh(std::move(mesh));
    files.elements.reset();
  }
  inputs.unknowns =
      map_of_unknowns(rows, files.tags.empty() ? implied_tags(files, rows) : files.tags,
                      name.empty() ? "the matrix" : name);
}

}  // namespace

void read_mesh(const Arguments& arguments, std::vector<NodalRow> named_rows, Console& console,
               Inputs& inputs) {
  const Log log = console.log();
  const auto open = [&](const char* flag) { return open_input(arguments.value(flag), console); };
  MeshFiles files;
  if (arguments.has("--coordinates")) {
    const InputFile file = open("--coordinates");
    TaggedMesh listed = is_mesh_file(file) ? parse_mesh_file(file, log) : TaggedMesh();
    files.tags = std::move(listed.tags);
    files.coordinates =
        files.tags.empty() ? parse_coordinates(file, log) : std::move(listed.coordinates);
    files.coordinates_path = file.name();
  }
  if (arguments.has("--unknowns")) {
    if (const InputFile file = open("--unknowns"); is_dof_list(file)) {
      named_rows = parse_dof_list(file, inputs.rows());
    } else {
      inputs.unknowns = parse_unknowns(file, inputs.rows(), log);
    }
  }
  if (arguments.has("--elements")) files.elements.emplace(open("--elements"));
  if (inputs.unknowns.empty() && !named_rows.empty())
    place_named_rows(files, named_rows, log, inputs);
  const Csr real_part = inputs.is_complex ? ComplexView{inputs.matrix}.real_part({1, -1}) : Csr();
  const Csr& a = inputs.is_complex ? real_part : inputs.matrix;
  try {
    fit_mesh(files, a, log, inputs);
  } catch (const Error& error) {
    // The mesh of a saddle point may be that of its primal field.
    const Buffer<char> is_constraint = error.fault() == Fault::mesh
                                           ? find_constraint_rows(a, inputs.fields, false)
                                           : Buffer<char>();
    if (is_constraint.empty()) throw;
    const Indices primal = inputs.nodal_rows = primal_rows_of(a, is_constraint);
    fit_mesh(files, submatrix(a, primal, positions_in(primal, a.rows), count_of(primal)), log,
             inputs);
  }
}

}  // namespace acmg::cli
