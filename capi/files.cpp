#include "arguments.hpp"
#include "guard.hpp"
#include "handles.hpp"
#include "tools/io/deck.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/nodal_rows.hpp"
#include "tools/io/writers.hpp"

using namespace acmg;
using namespace acmg::capi;

namespace {

constexpr int base_of_files = 1;

acmg_mesh* mesh_of_named_rows(const InputFile& file, std::span<const NodalRow> rows) {
  TaggedMesh mesh = parse_mesh_file(file);
  UnknownMap unknowns = map_of_unknowns(rows, mesh.tags, file.name());
  acmg_mesh* const handle = new_mesh(to_mesh(std::move(mesh)), base_of_files);
  handle->unknowns = std::move(unknowns);
  return handle;
}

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
    const InputFile file(required_text(path, "path"));
    const std::string names = file.path_beside(".dof");
    *mesh = is_deck(file) && is_a_file(names)
                ? mesh_of_named_rows(file, parse_dof_list(InputFile(names), fit.matrix_rows))
                : new_mesh(parse_mesh(file, fit), base_of_files);
  });
}
