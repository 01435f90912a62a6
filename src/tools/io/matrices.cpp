#include "tools/io/matrices.hpp"

#include "linalg/complex_form.hpp"
#include "tools/io/harwell_boeing.hpp"
#include "tools/io/hypre_ij.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/petsc_binary.hpp"
#include "tools/io/triplet_table.hpp"

namespace acmg {

MatrixFile parse_matrix_file(const InputFile& file, const Log& log) {
  if (is_petsc_binary(file)) return parse_petsc_matrix(file, log);
  if (is_matrix_market(file) || file.text().empty()) return parse_matrix_market(file, log);
  if (is_harwell_boeing(file)) return parse_harwell_boeing(file);
  if (is_mesh_file(file)) {
    fail(Fault::file, "{} is a mesh, not a matrix; 'acmg gallery NAME --mesh' assembles one on it",
         file.name());
  }
  return is_hypre_matrix(file) ? parse_hypre_matrix(file, log) : parse_triplet_table(file, log);
}

Csr real_matrix_of(const InputFile& file, MatrixFile matrix) {
  if (matrix.imaginary) refuse_complex_values(file);
  return std::move(matrix.real);
}

Csr complex_matrix_of(const MatrixFile& matrix) {
  const Csr& real = matrix.real;
  return matrix.imaginary ? real_form(real, *matrix.imaginary)
                          : real_form(real, csr_from_triplets(real.rows, real.columns, {}));
}

bool holds_matrix(const InputFile& file) {
  if (is_petsc_binary(file)) return holds_petsc_matrix(file);
  return is_matrix_market(file) || file.is_named(".mtx") || is_harwell_boeing(file) ||
         is_hypre_matrix(file) || is_triplet_table(file);
}

}  // namespace acmg
