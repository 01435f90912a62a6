#include <algorithm>
#include <map>

#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "tools/cli/inputs.hpp"
#include "tools/io/gmsh_types.hpp"
#include "tools/io/hypre_ij.hpp"
#include "tools/io/index_lists.hpp"
#include "tools/io/matrices.hpp"
#include "tools/io/meshes.hpp"
#include "tools/io/nodal_rows.hpp"
#include "tools/io/numbers.hpp"
#include "tools/io/petsc_binary.hpp"
#include "tools/io/plain_table.hpp"
#include "tools/io/tables.hpp"
#include "tools/report/json.hpp"
#include "tools/report/text.hpp"

namespace acmg::cli {
namespace {

/// Facts, spelled both for a person and as JSON.
struct Description {
  Facts text;
  Facts json;

  void add(const char* name, const std::string& shown, const std::string& as_json) {
    text.emplace_back(name, shown);
    json.emplace_back(name, as_json);
  }
  void word(const char* name, const std::string& value) { add(name, value, json_string(value)); }
  void count(const char* name, std::int64_t value) {
    add(name, with_commas(value), json_integer(value));
  }
  void real(const char* name, double value) {
    add(name, fmt::format("{:.12g}", value), json_number(value));
  }
};

const char* symmetry_of(const Csr& a) {
  const double asymmetry = max_norm(add(1, a, -1, transpose(a)).value);
  if (asymmetry == 0) return "symmetric";
  return asymmetry <= 1e-12 * max_norm(a.value) ? "symmetric to rounding" : "nonsymmetric";
}

Description describe_matrix(const InputFile& file, const Log& log) {
  const MatrixFile matrix = parse_matrix_file(file, log);
  if (matrix.imaginary) refuse_complex_values(file);
  const Csr& a = matrix.real;
  Description facts;
  facts.word("format", matrix.format);
  facts.count("rows", a.rows);
  facts.count("columns", a.columns);
  facts.count("nonzeros", a.entries() - std::ranges::count(a.value, 0.0));
  facts.real("norm", norm(a.value));
  if (a.rows == a.columns) {
    facts.word("symmetry", symmetry_of(a));
    facts.count("zeros_on_diagonal", std::ranges::count(diagonal(a), 0.0));
  }
  if (!matrix.nodal_rows.empty()) facts.count("nodes", count_of(tags_of(matrix.nodal_rows)));
  if (!matrix.loads[0].empty()) facts.count("right_hand_sides", matrix.loads[0].rows);
  return facts;
}

/// Such as "120 of 3 nodes, 14 of 4 nodes".
std::string element_kinds(const Lists& elements) {
  std::map<std::size_t, Index> counts;
  for (Index e = 0; e < elements.size(); ++e) ++counts[elements[e].size()];
  std::string text;
  for (const auto& [nodes, count] : counts) {
    text += fmt::format("{}{} of {} nodes", text.empty() ? "" : ", ", with_commas(count), nodes);
  }
  return text;
}

Description describe_mesh(TaggedMesh mesh) {
  Description facts;
  facts.word("format", mesh.format);
  facts.count("dimension", mesh.dimension);
  facts.count("nodes", mesh.coordinates.rows);
  facts.count("elements", mesh.elements.size());
  facts.word("kinds", element_kinds(mesh.elements));
  int order = 1;
  for (const Index type : mesh.types) order = std::max(order, find_gmsh_type(type)->order);
  facts.count("order", order);
  drop_unused_nodes(mesh);
  facts.count("nodes_in_elements", mesh.coordinates.rows);
  return facts;
}

Description describe_values(const char* format, const Table& table) {
  Description facts;
  facts.word("format", format);
  facts.count("rows", table.rows);
  facts.count("columns", table.columns);
  facts.real("norm", norm(table.values));
  return facts;
}

/// A table of indices may be values or connectivity, so it is described as both.
Description describe_table(const InputFile& file, const Log& log) {
  const NumberRows rows = parse_number_rows(file);
  const bool holds_indices =
      rows[rows.size() - 1].size() > 1 && std::ranges::all_of(rows.values, [](double value) {
        return is_whole(value) && value >= -1 && value < INT32_MAX - 1;
      });
  Description facts;
  if (!holds_indices || is_rectangular(rows)) {
    facts = describe_values("table", parse_table(file, log));
  } else {
    facts.word("format", "table");
  }
  if (holds_indices) {
    const Lists elements = parse_index_lists(file, ListsOf::elements, log).lists;
    const Index base = std::ranges::count(elements.items, 0) > 0 ? 0 : 1;
    facts.count("nodes", std::max(std::ranges::max(elements.items) + 1 - base, 0));
    facts.count("elements", elements.size());
    facts.word("kinds", element_kinds(elements));
  }
  return facts;
}

Description describe_file(const InputFile& file, const Log& log) {
  if (is_mesh_file(file)) return describe_mesh(parse_mesh_file(file, log));
  if (holds_matrix(file)) return describe_matrix(file, log);
  if (is_petsc_binary(file)) return describe_values("PETSc binary", parse_table(file, log));
  if (is_hypre_vector(file)) return describe_values("hypre IJ", parse_table(file, log));
  return file.is_named(".msh") ? describe_mesh(parse_gmsh(file)) : describe_table(file, log);
}

ExitStatus run_info(const Arguments& arguments, Console& console) {
  Description facts = describe_file(open_input(arguments.value("file"), console), console.log());
  facts.json.emplace_back("warnings", json_strings(console.warnings()));
  console.print(arguments.has(json_flag.name)
                    ? json_object(facts.json) + '\n'
                    : fmt::format("{}\n{}", arguments.value("file"), text_list(facts.text)));
  return exit_done;
}

}  // namespace

Command info_command() {
  return {
      "info",
      "Say what is in a matrix, mesh or table file",
      {{"file", "FILE", "Any file that the other commands read", Flag::Use::required}, json_flag},
      run_info};
}

}  // namespace acmg::cli
