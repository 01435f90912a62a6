#include "transform/reduced_hints.hpp"

#include <cfloat>
#include <cmath>

#include "coarsening/corner/mesh_coarsenings.hpp"
#include "coarsening/near_nullspace.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"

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
  return independent_vectors(
      vectors.columns, count_of(rows),
      [&](Index m, Index i) { return rows[i] == none ? 0.0 : scale[i] * vectors[rows[i]][m]; },
      [](Index) { return threshold::dependent_vector; });
}

/// The matrix that couples the mesh's nodes, in their own numbering.
Csr user_node_matrix(const Mesh& mesh, const Numbering& numbering, const Csr& reduced,
                     const Table& modes) {
  const Buffer<Index> in_mesh = tabulate<Index>(reduced.rows, [&](Index i) {
    return numbering.user_nodes()[i] < mesh.nodes ? numbering.user_nodes()[i] : none;
  });
  const Indices rows = numbering.reduced_nodes().first(mesh.nodes);
  Csr nodes = with_diagonal_first(
      submatrix(modes.empty() ? reduced : node_matrix(reduced, modes), rows, in_mesh, mesh.nodes));
  parallel_for(mesh.nodes, [&](Index i) {
    if (rows[i] == none) nodes.value[nodes.start[i]] = 1;
  });
  sort_rows(nodes);
  return nodes;
}

Table callers_modes(const Table& given, const Numbering& numbering) {
  if (given.rows != count_of(numbering.reduced_row)) {
    fail(Fault::argument, "the near-nullspace has {} rows, but the matrix has {}", given.rows,
         numbering.reduced_row.size());
  }
  if (given.columns > largest_block) {
    fail(Fault::limit, "{} near-nullspace vectors are past the limit of {}", given.columns,
         largest_block);
  }
  const Indices user_row = numbering.user_row;
  const std::vector<Index> kept = independent_columns(given, user_row);
  Table modes = Table::zeros(count_of(user_row), count_of(kept));
  parallel_for(modes.rows, [&](Index i) {
    for (Index m = 0; m < modes.columns && user_row[i] != none; ++m)
      modes[i][m] = given[user_row[i]][kept[m]];
  });
  return modes.empty() || (numbering.block_size == 1 && is_constant(modes)) ? Table() : modes;
}

Table assumed_modes(const Hints& hints, const Numbering& numbering) {
  const int size = numbering.block_size;
  if (size == 1) return {};
  const Table nowhere;
  const Table rigid =
      rigid_body_modes(count_of(numbering.reduced_nodes()), size,
                       hints.mesh->coordinates != nullptr ? *hints.mesh->coordinates : nowhere);
  Table modes = Table::zeros(count_of(numbering.user_row), rigid.columns);
  parallel_for(modes.rows, [&](Index i) {
    if (numbering.user_row[i] == none) return;
    std::ranges::copy(rigid[numbering.user_nodes()[i / size] * size + i % size], modes[i].begin());
    // The same span, with the one mode first that a strong exchange between species leaves smooth.
    modes[i][0] = 1;
  });
  return modes;
}

}  // namespace

Table reduced_modes(const Hints& hints, const Numbering& numbering, ModeSource& source) {
  const bool told = hints.near_nullspace && !hints.near_nullspace->empty();
  Table modes = told ? callers_modes(*hints.near_nullspace, numbering) : Table();
  source = ModeSource::caller;
  if (!modes.empty() || (told && numbering.block_size == 1)) return modes;
  modes = assumed_modes(hints, numbering);
  source = modes.empty()                          ? ModeSource::constant
           : modes.columns > numbering.block_size ? ModeSource::rigid_body
                                                  : ModeSource::translations;
  return modes;
}

Lists reduced_subdomains(const Problem& problem, const Numbering& numbering) {
  Lists subdomains;
  Buffer<Index> nodes;
  for (Index s = 0; s < problem.subdomains.size(); ++s) {
    nodes.clear();
    for (const Index row : problem.subdomains[s]) {
      if (row < 0 || row >= problem.matrix->rows) {
        fail(Fault::argument, "subdomain {} names row {}, but the matrix has {} rows",
             s + problem.base, row + problem.base, problem.matrix->rows);
      }
      if (numbering.reduced_row[row] != none)
        nodes.push_back(numbering.reduced_row[row] / numbering.block_size);
    }
    if (!nodes.empty()) subdomains.push_back(nodes);
  }
  return subdomains;
}

std::vector<GivenLevel> mesh_levels(const Problem& problem, const MethodOptions& options,
                                    const ReducedSystem& system, const Table& modes) {
  const Numbering& numbering = system.numbering;
  const Csr& reduced = system.matrix;
  const bool corner = options.agglomeration == Agglomeration::corner;
  if (!corner && options.agglomeration != Agglomeration::refined) return {};
  if (!problem.mesh || problem.mesh->elements.size() == 0) {
    fail(Fault::option, "agglomeration={} needs a mesh; give the elements, or use seeded",
         corner ? "corner" : "refined");
  }
  if (reduced.scalar_rows() <= options.coarse_size) return {};
  const Mesh mesh = copy_of(*problem.mesh);
  const CoarseningLimits limits{options.coarse_size / numbering.block_size, options.max_levels - 1};
  if (!corner) return refined_coarsenings(mesh, limits);
  if (numbering.rows_are_nodes())
    return corner_coarsenings(mesh, copy_of(*problem.matrix), limits, options.sigma_scaling);
  return corner_coarsenings(mesh, user_node_matrix(mesh, numbering, reduced, modes), limits,
                            options.sigma_scaling);
}

}  // namespace acmg
