#include "tools/io/meshes.hpp"

#include <algorithm>

#include "core/build_lists.hpp"
#include "tools/io/deck.hpp"
#include "tools/io/index_lists.hpp"
#include "tools/io/inp_mesh.hpp"

namespace acmg {
namespace {

/// Whether a mesh of this many nodes gives each the same number of rows.
bool fits(const MeshFit& fit, Index nodes) {
  if (fit.nodes) return nodes == *fit.nodes;
  return nodes == fit.matrix_rows || (nodes > 0 && fit.matrix_rows % nodes == 0);
}

std::string describe(const MeshFit& fit) {
  if (fit.nodes) return fmt::format("the coordinates or unknowns are for {} nodes", *fit.nodes);
  return fmt::format("the matrix has {} rows", fit.matrix_rows);
}

Index count_distinct(Index nodes, Indices some, Indices more) {
  std::vector<bool> seen(nodes);
  for (const Index node : some) seen[node] = true;
  for (const Index node : more) seen[node] = true;
  return static_cast<Index>(std::count(seen.begin(), seen.end(), true));
}

/// The number of nodes, where elements name the first `named` and the last may be in none.
Index node_count(const MeshFit& fit, Index named) {
  if (fit.nodes) return *fit.nodes;
  if (fits(fit, named)) return named;
  const Index nearest = named > 0 ? fit.matrix_rows / named : 0;
  if (nearest < 2 || fit.matrix_rows % nearest != 0) return fit.matrix_rows;
  const Index nodes = fit.matrix_rows / nearest;
  return nodes - named <= std::max(nodes / 50, 2) ? nodes : fit.matrix_rows;
}

/// With base 1, a 0 pads a short element or stands for a node that has no unknown.
Index infer_base(const Lists& lists, Index highest, const MeshFit& fit) {
  if (std::ranges::find(lists.items, 0) == lists.items.end()) return 1;
  if (fits(fit, highest + 1)) return 0;
  return fits(fit, highest) ? 1 : 0;
}

/// Renumbers from 0, and returns the number of nodes.
Index fit_indices(const InputFile& file, IndexLists& found, const MeshFit& fit, const Log& log) {
  Buffer<Index>& items = found.lists.items;
  const Index highest = items.empty() ? 0 : std::max(std::ranges::max(items), 0);
  const Index base = infer_base(found.lists, highest, fit);
  const Index named = highest + 1 - base;
  const Index nodes = node_count(fit, named);
  if (named > nodes) {
    const auto bad = std::ranges::find_if(items, [=](Index i) { return i - base >= nodes; });
    fail(Fault::mesh, "{}: index {} does not fit: {}, and this file counts from {}",
         file.locate(found.place_of(file, static_cast<Index>(bad - items.begin()))), *bad,
         describe(fit), base);
  }
  if (named < nodes && base == 1 && !found.places.empty()) {
    log.message(Severity::warning,
                fmt::format("{} names neither 0 nor {}, so it could count from 0 or from 1; 1 was "
                            "taken",
                            file.name(), nodes));
  }
  for (Index& item : items) item = std::max(item - base, none);
  return nodes;
}

void check_is_connectivity(const InputFile& file, const Lists& elements) {
  constexpr Index most_element_nodes = 1000;
  if (elements.size() == 0 || count_of(elements[0]) <= most_element_nodes) return;
  fail(Fault::mesh, "{}: the first element has {} nodes, past the limit of {}; give one a row",
       file.name(), elements[0].size(), most_element_nodes);
}

Lists group_rows_by_label(Buffer<Index> labels) {
  Buffer<Index> distinct = labels;
  make_set(distinct);
  std::erase_if(distinct, [](Index label) { return label < 0; });
  for (Index& label : labels) {
    if (label < 0) continue;
    label = static_cast<Index>(std::ranges::lower_bound(distinct, label) - distinct.begin());
  }
  return group_by_label(labels, count_of(distinct));
}

/// Keeps all nodes, or only those in elements, whichever count fits. `name` is the file's.
void fit_nodes(TaggedMesh& mesh, const MeshFit& fit, const std::string& name) {
  const Index all = mesh.coordinates.rows;
  const Index in_top = count_distinct(all, mesh.elements.items, {});
  const Index in_any = count_distinct(all, mesh.elements.items, mesh.lower_element_nodes);
  for (const MeshFit& attempt : {MeshFit{0, fit.nodes.value_or(fit.matrix_rows)}, fit}) {
    if (fits(attempt, all)) return;
    if (fits(attempt, in_top)) return drop_unused_nodes(mesh);
    if (fits(attempt, in_any)) return drop_unused_nodes(mesh, mesh.lower_element_nodes);
  }
  fail(Fault::mesh,
       "{} does not fit: it has {} nodes, {} of them in elements, but {}; if some nodes have no "
       "row, give a map of unknowns",
       name, all, in_top, describe(fit));
}

}  // namespace

bool is_mesh_file(const InputFile& file) {
  return is_gmsh(file) || is_deck(file);
}

TaggedMesh parse_mesh_file(const InputFile& file, const Log& log) {
  return is_deck(file) ? parse_inp_mesh(file, log) : parse_gmsh(file);
}

Mesh to_mesh(TaggedMesh mesh) {
  return {mesh.dimension, mesh.coordinates.rows, std::move(mesh.elements),
          std::move(mesh.coordinates)};
}

Mesh parse_mesh(const InputFile& file, const MeshFit& fit, const Log& log, Buffer<Index>* groups) {
  if (is_mesh_file(file)) {
    TaggedMesh mesh = parse_mesh_file(file, log);
    fit_nodes(mesh, fit, file.name());
    if (groups != nullptr && is_gmsh(file)) *groups = std::move(mesh.groups);
    return to_mesh(std::move(mesh));
  }
  IndexLists found = parse_index_lists(file, ListsOf::elements, log);
  check_is_connectivity(file, found.lists);
  if (found.declared_count && !fits(fit, *found.declared_count)) {
    fail(Fault::mesh, "{} does not fit: it has a column for each of {} nodes, but {}", file.name(),
         *found.declared_count, describe(fit));
  }
  Mesh mesh;
  mesh.nodes = found.declared_count ? *found.declared_count : fit_indices(file, found, fit, log);
  mesh.elements = std::move(found.lists);
  return mesh;
}

Lists parse_subdomains(const InputFile& file, Index matrix_rows, const Log& log) {
  IndexLists found = parse_index_lists(file, ListsOf::subdomains, log);
  Lists& lists = found.lists;
  if (!found.declared_count) {
    if (lists.size() == matrix_rows && count_of(lists.items) == matrix_rows) {
      return group_rows_by_label(std::move(lists.items));
    }
    fit_indices(file, found, {matrix_rows, matrix_rows}, log);
  } else if (*found.declared_count != matrix_rows) {
    fail(Fault::file, "{} has {} columns, but the matrix has {} rows", file.name(),
         *found.declared_count, matrix_rows);
  }
  return invert(invert(lists, matrix_rows), lists.size());  // sorted, and without the padding
}

}  // namespace acmg
