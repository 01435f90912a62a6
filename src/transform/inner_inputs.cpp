#include "transform/inner_inputs.hpp"

#include <cfloat>
#include <cmath>

#include "analysis/entries.hpp"
#include "coarsening/corner/mesh_coarsenings.hpp"
#include "coarsening/near_nullspace.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/triple_product.hpp"

namespace acmg {
namespace {

bool is_constant(const Table& modes) {
  return modes.columns == 1 &&
         std::ranges::all_of(modes.values, [&](double value) { return value == modes.values[0]; });
}

/// The columns that, on the listed rows, are not combinations of those before them.
std::vector<Index> independent_columns(const Table& vectors, Indices rows) {
  // Each row is taken at its own scale, so that units hide nothing.
  const Buffer<double> scale = tabulate<double>(count_of(rows), [&](Index i) {
    double largest = 0;
    for (Index m = 0; m < vectors.columns && rows[i] != none; ++m)
      largest = std::max(largest, std::abs(vectors[rows[i]][m]));
    return largest > DBL_MIN ? 1 / largest : 0.0;
  });
  std::vector<Buffer<double>> basis;
  std::vector<Index> kept;
  for (Index m = 0; m < vectors.columns; ++m) {
    Buffer<double> column = tabulate<double>(count_of(rows), [&](Index i) {
      return rows[i] == none ? 0.0 : scale[i] * vectors[rows[i]][m];
    });
    if (extend_basis(basis, std::move(column), 1e-11)) kept.push_back(m);
  }
  return kept;
}

/// The matrix that couples the mesh's nodes, in their own numbering.
Csr outer_node_matrix(const Mesh& mesh, const Numbering& numbering, const Csr& inner_matrix,
                      const Table& modes) {
  const Buffer<Index> in_mesh = tabulate<Index>(inner_matrix.rows, [&](Index i) {
    return numbering.outer_node()[i] < mesh.nodes ? numbering.outer_node()[i] : none;
  });
  const Indices rows = numbering.inner_node().first(mesh.nodes);
  Csr nodes = with_diagonal_first(submatrix(
      modes.empty() ? inner_matrix : node_matrix(inner_matrix, modes), rows, in_mesh, mesh.nodes));
  parallel_for(mesh.nodes, [&](Index i) {
    if (rows[i] == none) nodes.value[nodes.start[i]] = 1;
  });
  sort_rows(nodes);
  return nodes;
}

}  // namespace

Table callers_modes(const Problem& problem, const Numbering& numbering) {
  const Table& given = problem.near_nullspace;
  if (!given.empty() && given.rows != problem.matrix->rows) {
    fail(Fault::argument, "the near-nullspace has {} rows, but the matrix has {}", given.rows,
         problem.matrix->rows);
  }
  if (given.columns > largest_block) {
    fail(Fault::limit, "{} near-nullspace vectors are past the limit of {}", given.columns,
         largest_block);
  }
  if (given.empty()) return {};
  const Indices outer_row = numbering.outer_row();
  const std::vector<Index> kept = independent_columns(given, outer_row);
  Table modes = Table::zeros(count_of(outer_row), count_of(kept));
  parallel_for(modes.rows, [&](Index i) {
    for (Index m = 0; m < modes.columns && outer_row[i] != none; ++m)
      modes[i][m] = given[outer_row[i]][kept[m]];
  });
  return modes.empty() || (numbering.block_size() == 1 && is_constant(modes)) ? Table() : modes;
}

Table assumed_modes(const Problem& problem, const Numbering& numbering) {
  const int size = numbering.block_size();
  if (size == 1) return {};
  const Table nowhere;
  const Table rigid = rigid_body_modes(count_of(numbering.inner_node()), size,
                                       problem.mesh ? problem.mesh->coordinates : nowhere);
  Table modes = Table::zeros(count_of(numbering.outer_row()), rigid.columns);
  parallel_for(modes.rows, [&](Index i) {
    if (numbering.outer_row()[i] == none) return;
    std::ranges::copy(rigid[numbering.outer_node()[i / size] * size + i % size], modes[i].begin());
    // The same span, with the one mode first that a strong exchange between species leaves smooth.
    modes[i][0] = 1;
  });
  return modes;
}

Lists inner_subdomains(const Problem& problem, const Numbering& numbering) {
  Lists inner;
  Buffer<Index> unknowns;
  for (Index s = 0; s < problem.subdomains.size(); ++s) {
    unknowns.clear();
    for (const Index row : problem.subdomains[s]) {
      if (row < 0 || row >= problem.matrix->rows) {
        fail(Fault::argument, "subdomain {} names row {}, but the matrix has {} rows",
             s + problem.base, row + problem.base, problem.matrix->rows);
      }
      if (numbering.inner_row()[row] != none) unknowns.push_back(numbering.inner_row()[row]);
    }
    if (!unknowns.empty()) inner.push_back(unknowns);
  }
  return inner;
}

std::vector<GivenLevel> mesh_chain(const Problem& problem, const Options& options,
                                   const Numbering& numbering, const Csr& inner_matrix,
                                   const Table& modes) {
  const bool corner = options.agglomeration == Agglomeration::corner;
  if (!corner && options.agglomeration != Agglomeration::refined) return {};
  if (!problem.mesh || problem.mesh->elements.size() == 0) {
    fail(Fault::option, "agglomeration={} needs a mesh; give the elements, or use seeded",
         corner ? "corner" : "refined");
  }
  if (inner_matrix.scalar_rows() <= options.coarse_size) return {};
  const Mesh& mesh = *problem.mesh;
  const CoarseningLimits limits{options.coarse_size / numbering.block_size(),
                                options.max_levels - 1};
  if (!corner) return refined_coarsenings(mesh, limits);
  if (numbering.rows_are_nodes())
    return corner_coarsenings(mesh, *problem.matrix, limits, options.sigma_scaling);
  return corner_coarsenings(mesh, outer_node_matrix(mesh, numbering, inner_matrix, modes), limits,
                            options.sigma_scaling);
}

}  // namespace acmg
