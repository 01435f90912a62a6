// What the fuzzers run, and the tests run again on their seeds and findings. A reader may refuse
// its input with an Error; what it accepts must be safe to use, or a logic_error is thrown.
#pragma once

#include <algorithm>
#include <map>
#include <stdexcept>
#include <string_view>

#include "core/function_ref.hpp"
#include "tools/io/harwell_boeing.hpp"
#include "tools/io/hypre_ij.hpp"
#include "tools/io/inp_mesh.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/nodal_rows.hpp"
#include "tools/io/petsc_binary.hpp"
#include "tools/io/tables.hpp"

namespace acmg::fuzz {

inline void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

inline void attempt(FunctionRef<void()> read) {
  try {
    read();
  } catch (const Error& error) {
    require(std::string_view(error.what()).starts_with("input"), "a refusal names the file");
  }
}

inline void check_indices(Indices indices, Index lowest, Index count) {
  require(std::ranges::all_of(indices, [=](Index i) { return lowest <= i && i < count; }),
          "indices are in range");
}

inline void check(const Table& table) {
  require(std::ssize(table.values) == std::int64_t{table.rows} * table.columns, "a table is full");
}

inline void check(const Mesh& mesh) {
  const Lists& elements = mesh.elements;
  require(std::ranges::is_sorted(elements.start) && elements.start.front() == 0 &&
              elements.start.back() == count_of(elements.items),
          "offsets rise from 0 to the end");
  check_indices(elements.items, none, mesh.nodes);
  check(mesh.coordinates);
}

inline void check(const MatrixFile& matrix) {
  const Csr& a = matrix.real;
  require(count_of(a.start) == a.rows + 1, "each row has an offset");
  check_indices(a.column, 0, a.columns);
  require(!matrix.imaginary || matrix.imaginary->rows == a.rows, "both parts have one shape");
  require(matrix.nodal_rows.empty() || count_of(matrix.nodal_rows) == a.rows, "all rows are named");
  require(matrix.loads[0].empty() || matrix.loads[0].columns == a.rows, "a load fits");
  for (const Table& part : matrix.loads) check(part);
  if (!matrix.nodal_rows.empty()) {
    check_indices(map_of_unknowns(matrix.nodal_rows, tags_of(matrix.nodal_rows), "input").rows,
                  none, a.rows);
  }
}

inline void check(TaggedMesh mesh) {
  require(count_of(mesh.types) == mesh.elements.size(), "each element has a type");
  check_indices(mesh.elements.items, 0, mesh.coordinates.rows);
  drop_unused_nodes(mesh);
  require(count_of(mesh.tags) == mesh.coordinates.rows, "each node has a tag");
  check(to_mesh(std::move(mesh)));
}

/// A file may claim millions of empty rows. That is within the limits, but slow.
inline bool claims_many_rows(const InputFile& file) {
  bool many = false;
  attempt([&] {
    Scanner scanner(file);
    const MatrixMarketHeader header = read_matrix_market_header(scanner);
    many = std::max(header.rows, header.columns) > 1000;
  });
  return many;
}

inline void matrix_market(std::string_view bytes) {
  attempt([&] {
    const InputFile file("input", bytes);
    if (claims_many_rows(file)) return;
    attempt([&] { check(parse_dense_matrix(file)); });
    attempt([&] { check(parse_mesh(file, {12, {}})); });
    attempt([&] { check(interleaved(parse_vector_parts(file, 2))); });
    check(parse_matrix_market(file));
  });
}

inline void harwell_boeing(std::string_view bytes) {
  attempt([&] { check(parse_harwell_boeing({"input", bytes})); });
}

inline void petsc_binary(std::string_view bytes) {
  attempt([&] { check(parse_petsc_matrix({"input", bytes})); });
  attempt([&] { check(interleaved(parse_vector_parts({"input", bytes}, 3))); });
}

inline void hypre_ij(std::string_view bytes) {
  attempt([&] { check(parse_hypre_matrix({"input", bytes})); });
  attempt([&] { check(parse_hypre_vector({"input", bytes})); });
}

/// Also what tells the formats of matrices apart.
inline void triplets(std::string_view bytes) {
  attempt([&] {
    const InputFile file("input", bytes);
    file.warn_if_cut_short({});
    attempt([&] { holds_matrix(file); });
    attempt([&] {
      const std::vector<NodalRow> rows = parse_dof_list(file, 4);
      check_indices(map_of_unknowns(rows, tags_of(rows), "input").rows, none, 4);
    });
    check(parse_matrix_file(file));
  });
}

inline void gmsh(std::string_view bytes) {
  attempt([&] { check(parse_gmsh({"input", bytes})); });
}

inline void deck(std::string_view bytes) {
  // Its folder does not exist, so that only a whole path could be included.
  if (bytes.find('/') != std::string_view::npos) return;
  attempt([&] {
    const InputFile file("input/deck", bytes);
    const std::array<NodalRow, 3> rows{{{2, 1}, {1, 1}, {1, 2}}};
    attempt([&] { check(parse_concentrated_loads(file, rows)); });
    check(parse_inp_mesh(file));
  });
}

inline void table(std::string_view bytes) {
  attempt([&] {
    const InputFile file("input", bytes);
    if (claims_many_rows(file)) return;
    attempt([&] { check(parse_vectors(file, 4)); });
    attempt([&] { check(parse_coordinates(file)); });
    attempt([&] { check_indices(parse_unknowns(file, 12).rows, none, 12); });
    attempt([&] { check_indices(parse_subdomains(file, 12).items, 0, 12); });
    check(parse_mesh(file, {12, {}}));
  });
}

/// By the names of their folders of seeds.
inline const std::map<std::string, void (*)(std::string_view)> targets{
    {"deck", deck},
    {"gmsh", gmsh},
    {"harwell_boeing", harwell_boeing},
    {"hypre_ij", hypre_ij},
    {"matrix_market", matrix_market},
    {"petsc_binary", petsc_binary},
    {"table", table},
    {"triplets", triplets}};

}  // namespace acmg::fuzz
