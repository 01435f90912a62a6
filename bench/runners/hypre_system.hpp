// What hypre's peers share: its matrices and vectors, and the Krylov method around a
// preconditioner.
#pragma once

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include "runners/peer.hpp"

namespace acmg::bench {

class HypreMatrix {
 public:
  /// `rows` and `columns` are this rank's; `m` has those rows, and global columns.
  HypreMatrix(const Csr& m, Range rows, Range columns);
  ~HypreMatrix() { HYPRE_IJMatrixDestroy(matrix_); }
  HypreMatrix(const HypreMatrix&) = delete;
  HypreMatrix& operator=(const HypreMatrix&) = delete;

  [[nodiscard]] HYPRE_ParCSRMatrix get() const;

 private:
  HYPRE_IJMatrix matrix_ = nullptr;
};

class HypreVector {
 public:
  HypreVector(ConstVector values, Range rows);
  ~HypreVector() { HYPRE_IJVectorDestroy(vector_); }
  HypreVector(const HypreVector&) = delete;
  HypreVector& operator=(const HypreVector&) = delete;

  [[nodiscard]] HYPRE_ParVector get() const;
  [[nodiscard]] Buffer<double> values() const;

 private:
  HYPRE_IJVector vector_ = nullptr;
  Index size_;
};

class HyprePeer : public Peer {
 public:
  explicit HyprePeer(const Share& share);

  void set_up(double tolerance) final;
  int solve() final;
  Buffer<double> finish() final;

 protected:
  struct Preconditioner {
    HYPRE_Solver solver = nullptr;
    HYPRE_PtrToParSolverFcn apply = nullptr;
    HYPRE_PtrToParSolverFcn set_up = nullptr;
    HYPRE_Int (*destroy)(HYPRE_Solver) = nullptr;
  };
  virtual Preconditioner make_preconditioner() = 0;

 private:
  bool symmetric_;
  HypreMatrix a_;
  HypreVector b_;
  HypreVector x_;
  Preconditioner preconditioner_;
  HYPRE_Solver krylov_ = nullptr;
};

/// Arguments: aggressive, the levels of aggressive coarsening; and strength, 0 for the default.
std::unique_ptr<Peer> make_boomeramg(const Share& share, const Job& job);

/// Arguments: cycle, hypre's number for the order of the corrections; and aggressive.
std::unique_ptr<Peer> make_ams(const Share& share, const Job& job);

}  // namespace acmg::bench
