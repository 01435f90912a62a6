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
    Index couplings = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (a.column[k] != i && a.value[k] != 0) ++couplings;
    }
    if (couplings > 0) ++coupled;
  }
  constexpr Index few_constraints = 12;
  if (mesh.nodes == a.rows && coupled > std::max(a.rows / 50, std::min(few_constraints, named))) {
    fail(Fault::mesh,
         "{} does not fit: its elements name {} nodes, but the matrix has {} rows, which is no "
         "multiple of that; if both belong to one mesh, give --unknowns",
         path, named, a.rows);
  }
}

class InputReader {
 public:
  InputReader(const Arguments& arguments, Console& console)
      : arguments_(arguments), console_(console), log_(console.log()) {}

  Inputs read() && {
    read_matrix();
    read_loads();
    read_mesh();
    if (arguments_.has("--near-nullspace")) inputs_.near_nullspace = vectors("--near-nullspace");
    if (arguments_.has("--subdomains")) {
      inputs_.subdomains = parse_subdomains(open("--subdomains"), rows(), log_);
    }
    for (const std::string& path : arguments_.values("--prolongation")) read_prolongation(path);
    return std::move(inputs_);
  }

 private:
  [[nodiscard]] Index rows() const { return inputs_.matrix.rows; }
  InputFile open(const char* flag) { return open_input(arguments_.value(flag), console_); }
  Table vectors(const char* flag) { return parse_vectors(open(flag), rows(), log_); }

  void read_matrix() {
    const InputFile file = open("matrix");
    if (is_gmsh(file)) {
      fail(Fault::file,
           "{} is a mesh, not a matrix; 'acmg gallery NAME --mesh' assembles one on it",
           file.name());
    }
    inputs_.matrix = parse_matrix(file, log_);
    if (rows() != inputs_.matrix.columns) {
      fail(Fault::matrix, "{} is {} x {}, but a system's matrix must be square", file.name(),
           rows(), inputs_.matrix.columns);
    }
  }

  void read_loads() {
    inputs_.loads =
        arguments_.has("--rhs") ? vectors("--rhs") : Table{1, rows(), Buffer<double>(rows(), 1.0)};
    const Index count = inputs_.loads.rows;
    inputs_.guesses = arguments_.has("--guess") ? vectors("--guess") : Table::zeros(count, rows());
    if (inputs_.guesses.rows != count) {
      fail(Fault::file, "{} holds {} guesses, but there are {} right-hand sides",
           arguments_.value("--guess"), inputs_.guesses.rows, count);
    }
  }

  /// The number of nodes, where a map or coordinates give it.
  [[nodiscard]] std::optional<Index> known_nodes(const Table& coordinates) const {
    const UnknownMap& map = inputs_.unknowns;
    if (coordinates.empty()) return map.empty() ? std::nullopt : std::optional(map.nodes());
    if (map.empty() ? rows() % coordinates.rows != 0 : coordinates.rows != map.nodes()) {
      fail(Fault::mesh, "{} does not fit: it has {} nodes, but {}",
           arguments_.value("--coordinates"), coordinates.rows,
           map.empty() ? fmt::format("the matrix has {} rows, which is no multiple of that", rows())
                       : fmt::format("the map of unknowns has {}", map.nodes()));
    }
    return coordinates.rows;
  }

  void read_mesh() {
    Table coordinates;
    if (arguments_.has("--coordinates")) {
      coordinates = parse_coordinates(open("--coordinates"), log_);
    }
    if (arguments_.has("--unknowns")) {
      inputs_.unknowns = parse_unknowns(open("--unknowns"), rows(), log_);
    }
    const MeshFit fit{rows(), known_nodes(coordinates)};
    if (!fit.nodes && !arguments_.has("--elements")) return;
    Mesh mesh = arguments_.has("--elements") ? read_elements(fit) : Mesh{0, *fit.nodes, {}, {}};
    if (!coordinates.empty()) mesh.coordinates = std::move(coordinates);
    inputs_.mesh = std::move(mesh);
  }

  Mesh read_elements(const MeshFit& fit) {
    const InputFile file = open("--elements");
    if (is_gmsh(file)) {
      GmshMesh mesh = parse_gmsh(file);
      fit_nodes(mesh, fit, file.name());
      inputs_.groups = std::move(mesh.groups);
      return to_mesh(std::move(mesh));
    }
    Mesh mesh = parse_mesh(file, fit, log_);
    if (!fit.nodes) check_mesh_covers(mesh, inputs_.matrix, file.name());
    return mesh;
  }

  void read_prolongation(const std::string& path) {
    std::vector<Csr>& all = inputs_.prolongations;
    const Index fine = all.empty() ? rows() : all.back().columns;
    all.push_back(parse_matrix(open_input(path, console_), log_));
    if (all.back().rows != fine) {
      fail(Fault::matrix, "{} has {} rows, but level {} has {}; give prolongations finest first",
           path, all.back().rows, all.size() - 1, fine);
    }
  }

  const Arguments& arguments_;
  Console& console_;
  Log log_;
  Inputs inputs_;
};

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
  return InputReader(arguments, console).read();
}

InputFile open_input(const std::string& path, Console& console) {
  console.stage(fmt::format("reading {}", path));
  return InputFile(path);
}

}  // namespace acmg::cli
