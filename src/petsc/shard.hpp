// A rank's rows of a matrix, to and from PETSc's compressed rows.
#pragma once

#include "linalg/csr.hpp"
#include "petsc/local_nodes.hpp"

namespace acmg::petsc {

/// The matrix itself if it is AIJ, else a copy that is.
Owned<Mat> as_aij(Mat matrix);

/// A rank's rows of an AIJ matrix, read in place.
struct AijView {
  struct Part {
    const PetscInt* start = nullptr;
    const PetscInt* column = nullptr;
    const double* value = nullptr;
  };

  explicit AijView(Mat matrix);

  Index rows = 0;
  Part own;                     ///< in the rank's own columns, counted from its first
  Part other;                   ///< null for a sequential matrix
  GlobalIndices ghost_columns;  ///< what the columns of `other` stand for, rising
};

enum class Zeros { kept, dropped };

/// The distributed matrix of which this rank has the rows `m`. Column j of `m` is node
/// column_node[j] of `columns`; the entries of one node are summed, and those of `none` dropped.
Owned<Mat> make_aij(const Ranks& ranks, const Csr& m, GlobalIndices column_node,
                    const Ownership& columns, Zeros zeros);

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
