// What the fuzzers run, and the tests run again on their seeds and findings. A reader may refuse
// its input with an Error; what it accepts must be safe to use, or a logic_error is thrown.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <string_view>

#include "core/function_ref.hpp"
#include "tools/io/matrix_market.hpp"
#include "tools/io/meshes.hpp"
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
    attempt([&] { check(parse_complex_vectors(file, 2)); });
    attempt([&] {
      const Csr form = parse_complex_matrix(file);
      check_indices(form.column, 0, form.columns);
    });
    const Csr a = parse_matrix(file);
    require(count_of(a.start) == a.rows + 1, "each row has an offset");
    check_indices(a.column, 0, a.columns);
  });
}

inline void gmsh(std::string_view bytes) {
  attempt([&] {
    GmshMesh mesh = parse_gmsh({"input", bytes});
    require(count_of(mesh.types) == mesh.elements.size(), "each element has a type");
    check_indices(mesh.elements.items, 0, mesh.coordinates.rows);
    drop_unused_nodes(mesh);
    check(to_mesh(std::move(mesh)));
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

}  // namespace acmg::fuzz
