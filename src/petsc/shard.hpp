#pragma once

#include "linalg/csr.hpp"
#include "petsc/local_nodes.hpp"

namespace acmg::petsc {

/// A rank's part of a level's matrix, in the form that the serial library works on: a block for
/// each pair of nodes, with the diagonal first in each row. The rows of its own nodes come first.
struct Shard {
  LocalNodes nodes;
  Csr matrix;
};

/// From a distributed AIJ matrix whose rows on each rank are whole nodes.
Shard read_shard(const Ranks& ranks, Mat matrix, int block_size);

/// The way back, for a shard with no ghost rows.
Owned<Mat> write_shard(const Ranks& ranks, const Shard& shard);

/// Makes the matrix square by adding the rows of so many layers of ghosts. The last layer loses its
/// couplings to the nodes beyond.
void add_ghost_rows(const Ranks& ranks, Shard& shard, int layers);

/// For each entry of the shard, numbers[its column].
Buffer<PetscInt> entry_nodes(const Shard& shard, GlobalIndices numbers);

/// Appends to `to` the rows `wanted` of `from`, which may be the same shard. There entry k is
/// in the column of node entry_node[k]. A node that `to` does not know becomes a ghost if `widen`,
/// and is dropped otherwise.
void fetch_rows(const Ranks& ranks, const Shard& from, GlobalIndices entry_node,
                GlobalIndices wanted, bool widen, Shard& to);

/// Zeroes the rows and columns of the own unknowns that are flagged, on every rank.
void clear_unknowns(const Ranks& ranks, Shard& shard, Buffer<char> flagged);

void keep_first_rows(Csr& m, Index rows);

}  // namespace acmg::petsc
