#include "composite/scalar_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.hpp"
#include "core/parallel.hpp"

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

void require_one_unknown_a_node(const Csr& a, const Mesh& mesh, const UnknownMap& unknowns) {
  if (a.rows != a.columns) {
    fail(Fault::matrix, "the matrix is {} x {}; it must be square", a.rows, a.columns);
  }
  if (unknowns.empty() && a.rows != mesh.nodes && (mesh.nodes == 0 || a.rows % mesh.nodes != 0)) {
    fail(Fault::mesh, "the mesh has {} nodes, but the matrix has {} rows; give a map of unknowns",
         mesh.nodes, a.rows);
  }
  if (unknowns.empty() ? a.rows != mesh.nodes : unknowns.components != 1) {
    fail(Fault::refused,
         "the composite mesh serves scalar problems, and this one has several unknowns at each "
         "node; use the plain solve");
  }
  if (std::ranges::find(mesh.elements.items, none) != mesh.elements.items.end()) {
    fail(Fault::refused,
         "the elements have gaps where Dirichlet nodes were removed, so the shape of the mesh is "
         "lost there; list every node, with coordinates and a map of unknowns that gives those "
         "nodes no row, or keep them as identity rows");
  }
}

Buffer<Index> nodes_in_row_order(const UnknownMap& unknowns, Index rows, int base) {
  Buffer<Index> new_node = unknowns.rows;
  Buffer<char> taken(rows, 0);
  Index next = rows;
  for (Index node = 0; node < count_of(new_node); ++node) {
    const Index row = new_node[node];
    if (row >= rows) {
      fail(Fault::mesh, "the map of unknowns gives node {} row {}, but the matrix has {} rows",
           node + base, row + base, rows);
    }
    if (row == none) {
      new_node[node] = next++;
    } else if (std::exchange(taken[row], 1) != 0) {
      fail(Fault::refused,
           "two nodes share row {}; the composite mesh needs a row of its own for each node",
           row + base);
    }
  }
  return new_node;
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

ScalarProblem::ScalarProblem(std::shared_ptr<const Csr> a, std::shared_ptr<const Mesh> callers_mesh,
                             const UnknownMap& unknowns, ConstVector b, int first_index)
    : matrix(std::move(a)), mesh(std::move(callers_mesh)), base(first_index) {
  require_one_unknown_a_node(*matrix, *mesh, unknowns);
  load = finite_copy(b, rows(), "b", "rows", base);
  if (unknowns.empty()) {
    new_node_ = all_indices(mesh->nodes);
  } else {
    new_node_ = nodes_in_row_order(unknowns, rows(), base);
    mesh = std::make_shared<Mesh>(renumbered(*mesh, new_node_, rows()));
  }
  constraints = find_constraints(*matrix, load, *mesh);
}

void ScalarProblem::set_coarse(const Csr& a, ConstVector b, Indices fine_rows, int first_index) {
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

void ScalarProblem::set_alpha(ConstVector values) {
  Buffer<double> given = finite_copy(values, rows(), "alpha", "rows", base);
  const auto bad = std::ranges::find_if(given, [](double x) { return x < 1; });
  if (bad != given.end()) {
    fail(Fault::argument, "entry {} of alpha is {}; it must be at least 1",
         bad - given.begin() + base, *bad);
  }
  alpha = std::move(given);
}

void ScalarProblem::set_regions(Indices labels) {
  if (count_of(labels) != mesh->elements.size()) {
    fail(Fault::argument, "regions has {} labels, but there are {} elements", labels.size(),
         mesh->elements.size());
  }
  regions = {labels.begin(), labels.end()};
}

void ScalarProblem::set_source(ConstVector values) {
  const Buffer<double> given = finite_copy(values, callers_nodes(), "the source", "nodes", base);
  source = filled(mesh->nodes, 0.0);
  for (Index node = 0; node < count_of(given); ++node) source[new_node_[node]] = given[node];
}

std::string ScalarProblem::place(Index node) const {
  const auto found = std::ranges::find(new_node_, node);
  if (found == new_node_.end()) return fmt::format("row {}", node + base);
  std::string text = fmt::format("node {}", found - new_node_.begin() + base);
  if (mesh->coordinates.empty()) return text;
  return fmt::format("{} at ({:.4g})", text, fmt::join(mesh->coordinates[node], ", "));
}

}  // namespace acmg::composite
