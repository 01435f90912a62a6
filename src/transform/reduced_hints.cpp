#include "transform/reduced_hints.hpp"

#include <cfloat>
#include <cmath>

#include "coarsening/corner/mesh_coarsenings.hpp"
#include "coarsening/near_nullspace.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"
#include "transform/rotations.hpp"

namespace acmg {
namespace {

bool is_constant(const Table& modes, const Team& team) {
  if (modes.columns != 1) return false;
  const double first = team.max(modes.empty() ? -HUGE_VAL : modes.values[0]);
  return !team.any(std::ranges::count(modes.values, first) < modes.rows);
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

Table reduced_rows(const Table& given, const Numbering& numbering) {
  if (given.rows != count_of(numbering.reduced_row)) {
    fail(Fault::argument, "the near-nullspace has {} rows, but the matrix has {}", given.rows,
         numbering.reduced_row.size());
  }
  if (given.columns > largest_block) {
    fail(Fault::limit, "{} near-nullspace vectors are past the limit of {}", given.columns,
         largest_block);
  }
  return rows_of(given, numbering.user_row);
}

/// The first mode becomes the sum of the translations: the same span, with the one mode first that
/// a strong exchange between species leaves smooth.
Table finished(Table modes, int translations, const Numbering& numbering) {
  parallel_for(modes.rows, [&](Index i) {
    if (i % numbering.block_size < translations) modes[i][0] = 1;
    if (numbering.user_row[i] == none) std::ranges::fill(modes[i], 0.0);
  });
  return modes;
}

/// An independent set. Where the span holds the constants of the first components these come first,
/// so that the method does not depend on the caller's basis.
Table callers_modes(const Table& given, const Numbering& numbering, int& translations,
                    const Team& team) {
  const Table own = reduced_rows(given, numbering);
  const int size = numbering.block_size;
  const int constants = size > 1 ? size : 0;
  // Each row is taken at its own scale, so that units hide nothing.
  const Buffer<double> scale = tabulate<double>(own.rows, [&](Index i) {
    const double largest =
        std::abs(std::ranges::max(own[i], {}, [](double v) { return std::abs(v); }));
    return largest > DBL_MIN ? 1 / largest : 0.0;
  });
  const auto independent = [&](int before, int after) {
    const auto entry = [&](Index m, Index i) {
      if (m >= before && m < before + own.columns) return scale[i] * own[i][m - before];
      return i % size == (m < before ? m : m - own.columns) ? scale[i] : 0.0;
    };
    return team.independent_vectors(before + own.columns + after, team.own(own.rows), entry,
                                    [](Index) { return threshold::dependent_vector; });
  };
  std::vector<Index> kept = independent(0, constants);
  const auto first_missing = std::ranges::lower_bound(kept, own.columns);
  translations = first_missing == kept.end() ? constants : *first_missing - own.columns;
  const auto count = first_missing - kept.begin();
  if (translations > 0) kept = independent(translations, 0);
  std::erase_if(kept, [&](Index m) { return m < translations; });
  // A component that is held everywhere has no constant to put first.
  if (translations + count_of(kept) != count) {
    translations = 0;
    kept = independent(0, 0);
  }
  Table modes = Table::zeros(own.rows, static_cast<Index>(count));
  parallel_for(modes.rows, [&](Index i) {
    if (i % size < translations) modes[i][i % size] = 1;
    for (Index m = translations; m < modes.columns; ++m)
      modes[i][m] = own[i][kept[m - translations] - translations];
  });
  if (count == 0 || (size == 1 && is_constant(modes, team))) return {};
  return finished(std::move(modes), translations, numbering);
}

Table assumed_modes(const Hints& hints, const ReducedSystem& system, int& translations,
                    const Team& team) {
  const Numbering& numbering = system.numbering;
  const int size = numbering.block_size;
  if (size == 1) return {};
  const Table positions = positions_of(hints, numbering);
  translations = size;
  Table modes = modes_with_rotations(system.matrix, positions, translations, team);
  if (modes.columns == 0) modes = rigid_body_modes(system.matrix.rows, size, positions, team);
  return finished(std::move(modes), translations, numbering);
}

}  // namespace

Table positions_of(const Hints& hints, const Numbering& numbering) {
  const Table* const coordinates = hints.mesh->coordinates;
  return coordinates != nullptr ? rows_of(*coordinates, numbering.user_nodes()) : Table();
}

Table reduced_modes(const Hints& hints, const ReducedSystem& system, Traits& traits,
                    const Team& team) {
  const bool told = team.any(hints.near_nullspace && !hints.near_nullspace->empty());
  Table modes =
      told ? callers_modes(*hints.near_nullspace, system.numbering, traits.translations, team)
           : Table();
  traits.mode_source = ModeSource::caller;
  if (modes.columns > 0 || (told && system.numbering.block_size == 1)) return modes;
  modes = assumed_modes(hints, system, traits.translations, team);
  traits.mode_source = modes.columns == 0                    ? ModeSource::constant
                       : modes.columns > traits.translations ? ModeSource::rigid_body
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
