#include "arguments.hpp"
#include "guard.hpp"
#include "handles.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/writers.hpp"

using namespace acmg;
using namespace acmg::capi;

namespace {

constexpr int base_of_files = 1;

}  // namespace

acmg_status acmg_matrix_read(const char* path, acmg_matrix** matrix) {
  return guarded(__func__, [&] {
    required(matrix, "matrix");
    *matrix = new_matrix(parse_matrix(InputFile(required_text(path, "path"))), base_of_files);
  });
}

acmg_status acmg_matrix_read_complex(const char* path, acmg_matrix** matrix) {
  return guarded(__func__, [&] {
    required(matrix, "matrix");
    *matrix = new_matrix(parse_complex_matrix(InputFile(required_text(path, "path"))),
                         base_of_files, true);
  });
}

acmg_status acmg_matrix_write(const acmg_matrix* matrix, const char* path) {
  return guarded(__func__, [&] {
    const Held<CsrView> a = required(matrix, "matrix").view();
    required_text(path, "path");
    matrix->is_complex ? write_complex_matrix(path, {*a}) : write_matrix(path, *a);
  });
}

acmg_status acmg_mesh_read(const char* path, int64_t matrix_rows, acmg_mesh** mesh) {
  return guarded(__func__, [&] {
    required(mesh, "mesh");
    const MeshFit fit{checked_count(matrix_rows, "matrix rows"), {}};
    *mesh = new_mesh(parse_mesh(InputFile(required_text(path, "path")), fit), base_of_files);
  });
}
