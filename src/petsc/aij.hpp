// To and from PETSc's compressed rows.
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

}  // namespace acmg::petsc
