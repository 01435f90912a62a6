#include "tools/cli/inputs.hpp"

#include <algorithm>

#include "tools/io/matrix_market.hpp"
#include "tools/io/meshes.hpp"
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

Csr read_system_matrix(const InputFile& file, const Log& log) {
  if (is_gmsh(file)) {
    fail(Fault::file, "{} is a mesh, not a matrix; 'acmg gallery NAME --mesh' assembles one on it",
         file.name());
  }
  Csr a = parse_matrix(file, log);
  if (a.rows != a.columns) {
    fail(Fault::matrix, "{} is {} x {}, but a system's matrix must be square", file.name(), a.rows,
         a.columns);
  }
  return a;
}

/// Reads the coordinates, the unknowns and the elements, each fitted to those before it.
void read_mesh(const Arguments& arguments, Console& console, Inputs& inputs) {
  const Log log = console.log();
  const auto open = [&](const char* flag) { return open_input(arguments.value(flag), console); };
  const Index rows = inputs.matrix.rows;
  UnknownMap& map = inputs.unknowns;
  Table coordinates;
  if (arguments.has("--coordinates")) coordinates = parse_coordinates(open("--coordinates"), log);
  if (arguments.has("--unknowns")) map = parse_unknowns(open("--unknowns"), rows, log);
  MeshFit fit{rows, map.empty() ? std::nullopt : std::optional(map.nodes())};
  if (!coordinates.empty()) {
    if (map.empty() ? rows % coordinates.rows != 0 : coordinates.rows != map.nodes()) {
      fail(Fault::mesh, "{} does not fit: it has {} nodes, but {}",
           arguments.value("--coordinates"), coordinates.rows,
           map.empty() ? fmt::format("the matrix has {} rows, which is no multiple of that", rows)
                       : fmt::format("the map of unknowns has {}", map.nodes()));
    }
    fit.nodes = coordinates.rows;
  }
  if (arguments.has("--elements")) {
    const InputFile file = open("--elements");
    inputs.mesh = parse_mesh(file, fit, log, &inputs.groups);
    if (!fit.nodes && !is_gmsh(file)) check_mesh_covers(*inputs.mesh, inputs.matrix, file.name());
  } else if (fit.nodes) {
    inputs.mesh = Mesh{0, *fit.nodes, {}, {}};
  }
  if (!coordinates.empty()) inputs.mesh.value().coordinates = std::move(coordinates);
}

}  // namespace

std::vector<Flag> input_flags() {
  return {
      {"matrix", "FILE", "The matrix A, in Matrix Market format", Flag::Use::required},
      {"--rhs", "FILE", "The right-hand side b, or several in columns; all ones if absent"},
      {"--elements", "FILE", "Each element's nodes: Gmsh, Matrix Market, METIS or a table"},
      {"--coordinates", "FILE", "A row of 1 to 3 coordinates for each node"},
      {"--unknowns", "FILE", "The matrix row of each node (row) and component (column)"},
      {"--near-nullspace", "FILE", "Modes of low energy, one a column"},
      {"--guess", "FILE", "The initial guess; zero if absent"},
      {"--prolongation", "FILE", "Your own prolongation; repeat it, finest first",
       Flag::Use::repeated},
      {"--subdomains", "FILE", "Schwarz subdomains: a list of rows each, or a label for each row"},
  };
}

Inputs read_inputs(const Arguments& arguments, Console& console) {
  const Log log = console.log();
  const auto open = [&](const char* flag) { return open_input(arguments.value(flag), console); };
  Inputs inputs;
  inputs.matrix = read_system_matrix(open("matrix"), log);
  const Index rows = inputs.matrix.rows;
  const auto vectors = [&](const char* flag) { return parse_vectors(open(flag), rows, log); };
  inputs.loads =
      arguments.has("--rhs") ? vectors("--rhs") : Table{1, rows, Buffer<double>(rows, 1.0)};
  const Index count = inputs.loads.rows;
  inputs.guesses = arguments.has("--guess") ? vectors("--guess") : Table::zeros(count, rows);
  if (inputs.guesses.rows != count) {
    fail(Fault::file, "{} holds {} guesses, but there are {} right-hand sides",
         arguments.value("--guess"), inputs.guesses.rows, count);
  }
  read_mesh(arguments, console, inputs);
  if (arguments.has("--near-nullspace")) inputs.near_nullspace = vectors("--near-nullspace");
  if (arguments.has("--subdomains"))
    inputs.subdomains = parse_subdomains(open("--subdomains"), rows, log);
  std::vector<Csr>& all = inputs.prolongations;
  for (const std::string& path : arguments.values("--prolongation")) {
    const Index fine = all.empty() ? rows : all.back().columns;
    all.push_back(parse_matrix(open_input(path, console), log));
    if (all.back().rows != fine) {
      fail(Fault::matrix, "{} has {} rows, but level {} has {}; give prolongations finest first",
           path, all.back().rows, all.size() - 1, fine);
    }
  }
  return inputs;
}

InputFile open_input(const std::string& path, Console& console) {
  console.stage(fmt::format("reading {}", path));
  return InputFile(path);
}

}  // namespace acmg::cli
