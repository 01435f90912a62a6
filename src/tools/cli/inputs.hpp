#pragma once

#include <optional>
#include <string>
#include <vector>

#include "linalg/csr.hpp"
#include "mesh/mesh.hpp"
#include "tools/cli/command.hpp"
#include "tools/io/matrix_file.hpp"

namespace acmg::cli {

/// A system as its files give it, with all sizes checked against the matrix.
struct Inputs {
  /// If any of the next three files is complex, they are the real form and interleaved vectors.
  bool is_complex = false;
  Csr matrix;
  Table loads;    ///< [right-hand sides][rows]
  Table guesses;  ///< the same shape
  std::optional<Mesh> mesh;
  Buffer<Index> groups;  ///< [elements] a Gmsh file's physical groups; else empty
  UnknownMap unknowns;
  Buffer<Index> nodal_rows;  ///< where the mesh fits only the primal field of a saddle point
  Table near_nullspace;      ///< [vectors][rows]
  std::vector<Csr> prolongations;
  Lists subdomains;
  Buffer<Index> fields;
  std::optional<Csr> schur;
  std::optional<Csr> gradient;
  Table vertices;  ///< the gradient's

  [[nodiscard]] Index rows() const { return matrix.rows / (is_complex ? 2 : 1); }
};

/// The flags that read_inputs() reads; each names a file.
std::vector<Flag> input_flags();

Inputs read_inputs(const Arguments& arguments, Console& console);

/// The part of that which reads --elements, --coordinates and --unknowns, after the matrix.
void read_mesh(const Arguments& arguments, std::vector<NodalRow> named_rows, Console& console,
               Inputs& inputs);

/// Reads a file, and names that stage on the console.
InputFile open_input(const std::string& path, Console& console);

}  // namespace acmg::cli
