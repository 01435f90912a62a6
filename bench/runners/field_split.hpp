#pragma once

#include <petscksp.h>

#include "runners/peer.hpp"

namespace acmg::bench {

/// This rank's rows, with global columns that rise.
Mat petsc_matrix(const Csr& rows, int block_size);

/// PETSc's upper block triangular preconditioner, with one cycle of BoomerAMG for the velocities
/// and the pressure mass matrix for the Schur complement. Arguments: aggressive, strength, restart,
/// and mass, the PC type on that matrix.
class FieldSplit {
 public:
  FieldSplit(const Share& share, const Job& job);
  ~FieldSplit();
  FieldSplit(const FieldSplit&) = delete;
  FieldSplit& operator=(const FieldSplit&) = delete;

  void configure(KSP ksp) const;

 private:
  const Job& job_;
  std::array<IS, 2> fields_{};
  Mat mass_ = nullptr;
};

}  // namespace acmg::bench
