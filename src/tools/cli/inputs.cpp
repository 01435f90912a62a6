#include "tools/cli/inputs.hpp"

#include <algorithm>

#include "analysis/constraints.hpp"
#include "linalg/complex_form.hpp"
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

Csr read_system_matrix(const InputFile& file, bool is_complex, const Log& log) {
  if (is_gmsh(file)) {
    fail(Fault::file, "{} is a mesh, not a matrix; 'acmg gallery NAME --mesh' assembles one on it",
         file.name());
  }
  Csr a = is_complex ? parse_complex_matrix(file, log) : parse_matrix(file, log);
  if (const int parts = is_complex ? 2 : 1; a.rows != a.columns) {
    fail(Fault::matrix, "{} is {} x {}, but a system's matrix must be square", file.name(),
         a.rows / parts, a.columns / parts);
  }
  return a;
}

/// The files of a mesh, each read once.
struct MeshFiles {
  Table coordinates;
  std::string coordinates_path;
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
    if (!fit.nodes && !is_gmsh(*file)) check_mesh_covers(*inputs.mesh, a, file->name());
  } else if (fit.nodes) {
    inputs.mesh = Mesh{0, *fit.nodes, {}, {}};
  }
  if (!files.coordinates.empty()) inputs.mesh.value().coordinates = std::move(files.coordinates);
}

void read_mesh(const Arguments& arguments, Console& console, Inputs& inputs) {
  const Log log = console.log();
  const auto open = [&](const char* flag) { return open_input(arguments.value(flag), console); };
  MeshFiles files;
  if (arguments.has("--coordinates")) {
    files.coordinates = parse_coordinates(open("--coordinates"), log);
    files.coordinates_path = arguments.value("--coordinates");
  }
  if (arguments.has("--unknowns"))
    inputs.unknowns = parse_unknowns(open("--unknowns"), inputs.rows(), log);
  if (arguments.has("--elements")) files.elements.emplace(open("--elements"));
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

/// The coordinates are then the vertices', and may come with the elements in a Gmsh file.
void read_gradient(const Arguments& arguments, Console& console, Inputs& inputs) {
  const auto open = [&](const char* flag) { return open_input(arguments.value(flag), console); };
  const Csr& gradient = inputs.gradient.emplace(parse_matrix(open("--gradient"), console.log()));
  if (gradient.rows != inputs.rows()) {
    fail(Fault::matrix,
         "{} has {} rows, but the matrix has {}; the gradient is edges by vertices{}",
         arguments.value("--gradient"), gradient.rows, inputs.rows(),
         gradient.columns == inputs.rows() ? ", so transpose it" : "");
  }
  if (!arguments.has("--coordinates"))
    fail(Fault::argument, "--gradient needs --coordinates, with a row for each of its {} vertices",
         gradient.columns);
  inputs.vertices = parse_coordinates(open("--coordinates"), console.log());
  if (inputs.vertices.rows != gradient.columns) {
    fail(Fault::mesh, "{} does not fit: it has {} vertices, but the gradient has {} columns",
         arguments.value("--coordinates"), inputs.vertices.rows, gradient.columns);
  }
  for (const char* flag : {"--elements", "--unknowns"}) {
    if (arguments.has(flag)) console.warn(fmt::format("{} is not used beside --gradient", flag));
  }
}

/// Each file is opened once, since it may be a pipe.
void read_system(const Arguments& arguments, Console& console, Inputs& inputs) {
  std::array<std::optional<InputFile>, 3> files;
  for (auto* file = files.data(); const char* flag : {"matrix", "--rhs", "--guess"}) {
    if (arguments.has(flag))
      inputs.is_complex |=
          has_complex_values(file->emplace(open_input(arguments.value(flag), console)));
    ++file;
  }
  const auto& [matrix, rhs, guess] = files;
  const Log log = console.log();
  inputs.matrix = read_system_matrix(matrix.value(), inputs.is_complex, log);
  const auto vectors = [&](const InputFile& file) {
    return (inputs.is_complex ? parse_complex_vectors : parse_vectors)(file, inputs.rows(), log);
  };
  const Index length = inputs.matrix.rows;
  const auto one = [&](Index k) { return inputs.is_complex && k % 2 == 1 ? 0.0 : 1.0; };
  inputs.loads = rhs ? vectors(*rhs) : Table{1, length, tabulate<double>(length, one)};
  const Index count = inputs.loads.rows;
  inputs.guesses = guess ? vectors(*guess) : Table::zeros(count, length);
  if (inputs.guesses.rows != count) {
    fail(Fault::file, "{} holds {} guesses, but there are {} right-hand sides",
         arguments.value("--guess"), inputs.guesses.rows, count);
  }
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
      {"--fields", "FILE", "A label for each row of a saddle point, if its diagonal does not tell"},
      {"--schur", "FILE",
       "A matrix like a saddle point's Schur complement, such as the pressure mass"},
      {"--gradient", "FILE",
       "The discrete gradient, edges by vertices; --coordinates are then the vertices'"},
  };
}

Inputs read_inputs(const Arguments& arguments, Console& console) {
  const Log log = console.log();
  const auto open = [&](const char* flag) { return open_input(arguments.value(flag), console); };
  Inputs inputs;
  read_system(arguments, console, inputs);
  const Index rows = inputs.rows();
  if (arguments.has("--fields")) inputs.fields = parse_labels(open("--fields"), rows, log);
  if (arguments.has("--schur")) inputs.schur = parse_matrix(open("--schur"), log);
  (arguments.has("--gradient") ? read_gradient : read_mesh)(arguments, console, inputs);
  if (arguments.has("--near-nullspace"))
    inputs.near_nullspace = parse_vectors(open("--near-nullspace"), rows, log);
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
