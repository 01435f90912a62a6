// A rank's rows of a matrix, to and from PETSc's compressed rows.
#pragma once

#include "petsc/exchange/rank_team.hpp"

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

/// The couplings among a rank's own rows of an AIJ matrix, read in place where PetscInt allows.
Held<CsrView> read_own_block(Mat matrix);

enum class Zeros { kept, dropped };

/// The distributed matrix of which this rank has the rows `m`. Column j of `m` is node
/// column_node[j] of `columns`; the entries of one node are summed, and those of `none` dropped.
Owned<Mat> make_aij(const Ranks& ranks, const Csr& m, GlobalIndices column_node,
                    const Ownership& columns, Zeros zeros);

/// A rank's part of a level's matrix, in the form that the serial library works on: a block for
/// each pair of nodes, with the diagonal first in each row. It has the own nodes' rows.
struct Shard {
  LocalNodes nodes;
  Csr matrix;
};

/// From a distributed AIJ matrix whose rows on each rank are whole nodes.
Shard read_shard(const Ranks& ranks, Mat matrix, int block_size);

/// The way back.
Owned<Mat> write_shard(const Ranks& ranks, const Shard& shard);

/// Each rank has a `part` of a matrix, whose rows and columns are the nodes of these `numbers`.
/// Returns its own rows of their sum.
Shard sum_rows(const Ranks& ranks, const Csr& part, GlobalIndices numbers, const Ownership& owners);

/// A shard with the rows of its ghosts too, as the serial library's setup takes it.
struct LevelPart {
  SharedTeam team;
  Csr matrix;
  Buffer<double> magnitude;  ///< see coarse_magnitude; empty on the finest level
};

/// A row of the prolongation draws on its neighbours' roots, which lie up to two edges on. Coarse
/// levels have such wide rows that fewer layers do.
inline constexpr int fine_ghost_layers = 3;
inline constexpr int coarse_ghost_layers = 2;

/// Makes the matrix square by adding the rows of so many layers of ghosts. The last layer loses its
/// couplings to the nodes beyond.
LevelPart with_ghost_rows(const Ranks& ranks, Shard shard, int layers);
Shard without_ghost_rows(LevelPart part);

/// A rank's rows, for others to fetch. Column j is node column_node[j].
struct OfferedRows {
  const Ownership& owners;
  const Csr& matrix;
  GlobalIndices column_node;
};

/// What becomes of a column that a rank does not know yet.
enum class Unknown { added, dropped };

/// Appends the rows `wanted` to `to`, which may be the matrix that is offered. `room` is as for
/// resize_entries.
void fetch_rows(const Ranks& ranks, const OfferedRows& from, GlobalIndices wanted, Unknown unknown,
                LocalNodes& columns, Csr& to, double room = 0);

/// The share of its entries by which a finest level will grow, if so many of its nodes lie at a
/// border. Holding that ready spares with_ghost_rows a copy. It is 0 where the ghosts are so many
/// that the level is small, or will move.
inline double room_for_ghost_rows(double border_share) {
  const double likely = 1.25 * fine_ghost_layers * border_share;
  return likely < 0.5 ? likely : 0;
}

/// Leaves `room` for that share of entries more.
void resize_entries(Csr& m, std::int64_t entries, double room = 0);
void append_rows(Csr& m, const Csr& more);

}  // namespace acmg::petsc
