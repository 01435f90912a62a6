#include "composite/given_system.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/layout.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

Buffer<double> finite_copy(ConstVector values, Index wanted, const char* name, const char* counted,
                           int base) {
  if (count_of(values) != wanted) {
    fail(Fault::argument, "{} has {} values, but there are {} {}", name, values.size(), wanted,
         counted);
  }
  const auto bad = std::ranges::find_if(values, [](double x) { return !std::isfinite(x); });
  if (bad != values.end()) {
    fail(Fault::argument, "entry {} of {} is {}", bad - values.begin() + base, name, *bad);
  }
  return {values.begin(), values.end()};
}

void check_shapes(const Csr& a, const Mesh& mesh, const UnknownMap& unknowns) {
  if (a.rows != a.columns) {
    fail(Fault::matrix, "the matrix is {} x {}; it must be square", a.rows, a.columns);
  }
  if (unknowns.empty() && a.rows != mesh.nodes && (mesh.nodes == 0 || a.rows % mesh.nodes != 0)) {
    fail(Fault::mesh, "the mesh has {} nodes, but the matrix has {} rows; give a map of unknowns",
         mesh.nodes, a.rows);
  }
  if (!unknowns.empty() ? unknowns.components > 3 : a.rows > std::int64_t{3} * mesh.nodes) {
    fail(Fault::refused,
         "the composite mesh serves scalar problems and elastic solids, and this one has more than "
         "3 unknowns at each node; use the plain solve");
  }
  if (std::ranges::find(mesh.elements.items, none) != mesh.elements.items.end()) {
    fail(Fault::refused,
         "the elements have gaps where Dirichlet nodes were removed, so the shape of the mesh is "
         "lost there; list every node, with coordinates and a map of unknowns that gives those "
         "nodes no row, or keep them as identity rows");
  }
}

/// The map's rows, with numbers after the last row for the unknowns that have none.
Buffer<Index> number_unknowns(const UnknownMap& unknowns, Index rows, int base) {
  Buffer<Index> unknown_of = unknowns.rows;
  Buffer<char> taken(rows, 0);
  Index next = rows;
  for (Index slot = 0; slot < count_of(unknown_of); ++slot) {
    const Index row = unknown_of[slot];
    if (row >= rows) {
      fail(Fault::mesh, "the map of unknowns gives node {} row {}, but the matrix has {} rows",
           slot / unknowns.components + base, row + base, rows);
    }
    if (row == none) {
      unknown_of[slot] = next++;
    } else if (std::exchange(taken[row], 1) != 0) {
      fail(Fault::refused,
           "two nodes share row {}; the composite mesh needs a row of its own for each node",
           row + base);
    }
  }
  return unknown_of;
}

Mesh renumbered(const Mesh& mesh, Indices new_node, Index rows) {
  Mesh result = mesh;
  result.nodes = rows;
  for (const Index node : new_node) result.nodes = std::max(result.nodes, node + 1);
  for (Index& node : result.elements.items) node = new_node[node];
  if (mesh.coordinates.empty()) return result;
  result.coordinates = Table::zeros(result.nodes, mesh.coordinates.columns);
  for (Index node = 0; node < mesh.nodes; ++node) {
    std::ranges::copy(mesh.coordinates[node], result.coordinates[new_node[node]].begin());
  }
  return result;
}

}  // namespace

LinearSystem in_parent_order(const CoarseSystem& given, Indices fine_node) {
  if (given.fine_rows.empty()) return {given.matrix, given.load};
  const Index rows = count_of(fine_node);
  const Buffer<Index> parent_node = tabulate<Index>(rows, [&](Index row) {
    return static_cast<Index>(std::ranges::lower_bound(fine_node, given.fine_rows[row]) -
                              fine_node.begin());
  });
  const Buffer<Index> given_row = positions_in(parent_node, rows);
  return {submatrix(given.matrix, given_row, parent_node, rows),
          tabulate<double>(rows, [&](Index row) { return given.load[given_row[row]]; })};
}

GivenSystem::GivenSystem(std::shared_ptr<const Csr> a, std::shared_ptr<const Mesh> callers_mesh,
                         const UnknownMap& unknowns, ConstVector b, int first_index)
    : matrix(std::move(a)), mesh(std::move(callers_mesh)), base(first_index) {
  check_shapes(*matrix, *mesh, unknowns);
  const UnknownMap map = unknowns.empty() && rows() > mesh->nodes
                             ? layout_on_mesh(*matrix, MeshView(*mesh)).map()
                             : unknowns;
  components = map.components;
  new_node_ = all_indices(mesh->nodes);
  unknown_of = map.empty() ? new_node_ : number_unknowns(map, rows(), base);
  if (components == 1 && !map.empty()) {
    new_node_ = unknown_of;
    mesh = std::make_shared<Mesh>(renumbered(*mesh, new_node_, rows()));
    unknown_of = all_indices(mesh->nodes);
  }
  const auto removed = std::ranges::count_if(unknown_of, [&](Index k) { return k >= rows(); });
  slot_of = positions_in(unknown_of, rows() + static_cast<Index>(removed));
  set_load(b);
  has_changed = false;
}

void GivenSystem::set_load(ConstVector b) {
  set_values(matrix, b);
}

void GivenSystem::set_values(std::shared_ptr<const Csr> a, ConstVector b) {
  if (a->rows != rows() || a->columns != rows()) {
    fail(Fault::matrix, "the new matrix is {} x {}, but the problem has {} rows", a->rows,
         a->columns, rows());
  }
  Buffer<double> given = finite_copy(b, rows(), "b", "rows", base);
  constraints = find_constraints(*this, *a, given);
  matrix = std::move(a);
  load = std::move(given);
  coarse.reset();
  source.clear();
  has_changed = true;
}

int GivenSystem::fixed_unknowns(Index node) const {
  int count = 0;
  for (int c = 0; c < components; ++c) count += constraints.fixed[unknown(node, c)];
  return count;
}

void GivenSystem::set_coarse(const Csr& a, ConstVector b, Indices fine_rows, int first_index) {
  if (a.rows != a.columns) {
    fail(Fault::matrix, "the coarse matrix is {} x {}; it must be square", a.rows, a.columns);
  }
  CoarseSystem given{{a, finite_copy(b, a.rows, "the coarse load", "coarse rows", base)}, {}};
  Buffer<char> taken(rows(), 0);
  for (const Index row : fine_rows) {
    const Index position = count_of(given.fine_rows) + first_index;
    if (row < first_index || row - first_index >= rows()) {
      fail(Fault::argument, "fine_rows[{}] is {}, but the rows are {} to {}", position, row,
           first_index, rows() - 1 + first_index);
    }
    if (std::exchange(taken[row - first_index], 1) != 0) {
      fail(Fault::argument, "fine_rows[{}] names row {} a second time", position, row);
    }
    given.fine_rows.push_back(row - first_index);
  }
  coarse = std::move(given);
}

void GivenSystem::set_alpha(ConstVector values) {
  Buffer<double> given = finite_copy(values, rows(), "alpha", "rows", base);
  const auto bad = std::ranges::find_if(given, [](double x) { return x < 1; });
  if (bad != given.end()) {
    fail(Fault::argument, "entry {} of alpha is {}; it must be at least 1",
         bad - given.begin() + base, *bad);
  }
  alpha = std::move(given);
}

void GivenSystem::set_regions(Indices labels) {
  if (count_of(labels) != mesh->elements.size()) {
    fail(Fault::argument, "regions has {} labels, but there are {} elements", labels.size(),
         mesh->elements.size());
  }
  regions = {labels.begin(), labels.end()};
}

void GivenSystem::set_source(ConstVector values) {
  const Buffer<double> given = finite_copy(values, callers_nodes() * components, "the source",
                                           components == 1 ? "nodes" : "unknowns of nodes", base);
  source = filled(mesh->nodes * components, 0.0);
  for (Index k = 0; k < count_of(given); ++k)
    source[new_node_[k / components] * components + k % components] = given[k];
}

std::string GivenSystem::place(Index node) const {
  const auto found = std::ranges::find(new_node_, node);
  if (found == new_node_.end()) return fmt::format("row {}", node + base);
  std::string text = fmt::format("node {}", found - new_node_.begin() + base);
  if (mesh->coordinates.empty()) return text;
  return fmt::format("{} at ({:.4g})", text, fmt::join(mesh->coordinates[node], ", "));
}

double asymmetry(const GivenSystem& problem) {
  const Csr& a = *problem.matrix;
  const Buffer<char>& fixed = problem.constraints.fixed;
  return max_norm(tabulate<double>(a.rows, [&](Index i) {
    if (fixed[i] != 0) return 0.0;
    double largest = 0;
    double difference = 0;
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      largest = std::max(largest, std::abs(a.value[k]));
      // Searching only the shorter row of each pair keeps a dense row cheap.
      if (fixed[j] != 0 || a.columns_of(j).size() > a.columns_of(i).size()) continue;
      difference = std::max(difference, std::abs(a.value[k] - CsrView(a).at(j, i)));
    }
    return difference / largest;
  }));
}

}  // namespace acmg::composite
