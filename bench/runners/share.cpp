#include "runners/share.hpp"

#include <mpi.h>

#include <algorithm>
#include <numeric>

#include "coarsening/near_nullspace.hpp"
#include "core/parallel.hpp"
#include "linalg/triplets.hpp"

namespace acmg::bench {
namespace {

std::vector<int> balanced_first_rows(const Csr& a, Indices order, int block, int ranks) {
  std::vector<int> first_row{0};
  std::int64_t entries = 0;
  for (Index place = 0; place < a.rows && count_of(first_row) < ranks; ++place) {
    if (place % block == 0 && entries * ranks >= a.entries() * std::ssize(first_row)) {
      first_row.push_back(place);
    }
    entries += a.start[order[place] + 1] - a.start[order[place]];
  }
  first_row.resize(ranks + 1, a.rows);
  return first_row;
}

/// For three displacements and three rotations a node.
Table shell_modes(const Mesh& mesh) {
  Table modes = Table::zeros(6 * mesh.nodes, 6);
  for (Index i = 0; i < modes.rows; ++i) {
    modes[i][i % 6] = 1;
    for (int axis = 0; axis < 3 && i % 6 < 3; ++axis)
      modes[i][3 + axis] = cross(unit_axes[axis], point_of(mesh.coordinates, i / 6))[i % 6];
  }
  return modes;
}

Table near_nullspace_at(const Sample& sample, Indices rows) {
  const gallery::System& system = sample.system;
  const bool elastic = system.near_nullspace.empty() && sample.block_size() > 1 &&
                       sample.block_size() == system.mesh.coordinates.columns;
  const Table modes =
      elastic ? rigid_body_modes(system.mesh.nodes, sample.block_size(), system.mesh.coordinates)
      : sample.block_size() == 6 && system.near_nullspace.empty() ? shell_modes(system.mesh)
                                                                  : system.near_nullspace;
  Table part = Table::zeros(modes.columns, count_of(rows));
  for (Index v = 0; v < part.rows; ++v) {
    for (Index i = 0; i < part.columns; ++i) part[v][i] = modes[rows[i]][v];
  }
  return part;
}

}  // namespace

Buffer<double> Share::gather(ConstVector part) const {
  std::vector<int> counts(first_row.size());
  std::adjacent_difference(first_row.begin(), first_row.end(), counts.begin());
  Buffer<double> renumbered(order.size());
  MPI_Allgatherv(part.data(), rows.size(), MPI_DOUBLE, renumbered.data(), &counts[1],
                 first_row.data(), MPI_DOUBLE, MPI_COMM_WORLD);
  Buffer<double> whole(order.size());
  for (Index place = 0; place < count_of(order); ++place) whole[order[place]] = renumbered[place];
  return whole;
}

Share take_share(const Sample& sample, bool reorder) {
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const Csr& a = sample.system.matrix;

  Share share;
  share.block_size = sample.block_size();
  share.symmetric = sample.symmetric;
  share.order = reorder ? sample.band_order : all_indices(a.rows);
  share.first_row = balanced_first_rows(a, share.order, share.block_size, ranks);
  share.rows = {share.first_row[rank], share.first_row[rank + 1]};
  const Indices mine = Indices(share.order).subspan(share.rows.begin, share.rows.size());
  share.matrix = submatrix(a, mine, positions_in(share.order, a.rows), a.rows);
  sort_rows(share.matrix);
  share.near_nullspace = near_nullspace_at(sample, mine);
  for (const Index row : mine) share.rhs.push_back(sample.system.rhs[row]);
  return share;
}

}  // namespace acmg::bench
