#include "tools/cli/inputs.hpp"

#include "core/parallel.hpp"
#include "tools/io/deck.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/nodal_rows.hpp"
#include "tools/io/tables.hpp"

namespace acmg::cli {
namespace {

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

/// That of --rhs, else the matrix file's own, else all ones.
TableParts read_loads(const Arguments& arguments, MatrixFile& matrix, Console& console) {
  const Index rows = matrix.real.rows;
  if (!arguments.has("--rhs"))
    return matrix.loads[0].empty() ? TableParts{Table{1, rows, filled(rows, 1.0)}, {}}
                                   : std::move(matrix.loads);
  const InputFile file = open_input(arguments.value("--rhs"), console);
  if (!matrix.nodal_rows.empty() && has_keyword(file, "cload"))
    return {parse_concentrated_loads(file, matrix.nodal_rows, console.log()), {}};
  return parse_vector_parts(file, rows, console.log());
}

/// Returns the names of the rows, if the matrix file has any.
std::vector<NodalRow> read_system(const Arguments& arguments, Console& console, Inputs& inputs) {
  const auto open = [&](const char* flag) { return open_input(arguments.value(flag), console); };
  MatrixFile matrix = parse_matrix_file(open("matrix"), console.log());
  const Index rows = matrix.real.rows;
  if (matrix.real.columns != rows) {
    fail(Fault::matrix, "{} is {} x {}, but a system's matrix must be square",
         arguments.value("matrix"), rows, matrix.real.columns);
  }
  TableParts loads = read_loads(arguments, matrix, console);
  TableParts guesses = arguments.has("--guess")
                           ? parse_vector_parts(open("--guess"), rows, console.log())
                           : TableParts{Table::zeros(loads[0].rows, rows), {}};
  if (guesses[0].rows != loads[0].rows) {
    fail(Fault::file, "{} holds {} guesses, but there are {} right-hand sides",
         arguments.value("--guess"), guesses[0].rows, loads[0].rows);
  }
  inputs.is_complex = matrix.imaginary || !loads[1].empty() || !guesses[1].empty();
  inputs.matrix = inputs.is_complex ? complex_matrix_of(matrix) : std::move(matrix.real);
  inputs.loads = inputs.is_complex ? interleaved(loads) : std::move(loads[0]);
  inputs.guesses = inputs.is_complex ? interleaved(guesses) : std::move(guesses[0]);
  return std::move(matrix.nodal_rows);
}

}  // namespace

std::vector<Flag> input_flags() {
  return {
      {"matrix", "FILE",
       "The matrix A: Matrix Market, Harwell-Boeing, PETSc, hypre, Abaqus, CalculiX or triplets",
       Flag::Use::required},
      {"--rhs", "FILE",
       "The right-hand side b, or several in columns; else the matrix file's own, or all ones"},
      {"--elements", "FILE", "Each element's nodes: Gmsh, .inp, Matrix Market, METIS or a table"},
      {"--coordinates", "FILE", "A row of 1 to 3 coordinates for each node"},
      {"--unknowns", "FILE",
       "The matrix row of each node (row) and component (column), or a .dof file"},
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
  std::vector<NodalRow> named_rows = read_system(arguments, console, inputs);
  const Index rows = inputs.rows();
  if (arguments.has("--fields")) inputs.fields = parse_labels(open("--fields"), rows, log);
  if (arguments.has("--schur")) inputs.schur = parse_matrix(open("--schur"), log);
  arguments.has("--gradient") ? read_gradient(arguments, console, inputs)
                              : read_mesh(arguments, std::move(named_rows), console, inputs);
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
  InputFile file(path);
  file.warn_if_cut_short(console.log());
  return file;
}

}  // namespace acmg::cli
