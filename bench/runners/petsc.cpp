#include <acmg/petsc.h>

#include <optional>
#include <vector>

#include "runners/field_split.hpp"

namespace acmg::bench {
namespace {

/// GAMG, or with pc=acmg our plug-in, or for a saddle point the field split.
class PetscPeer final : public Peer {
 public:
  PetscPeer(Share& share, const Job& job)
      : type_(job.text("pc") == PCACMG ? PCACMG : PCGAMG),
        symmetric_(share.symmetric),
        solution_(share.rows.size(), 0.0),
        a_(petsc_matrix(share.matrix, share.block_size)) {
    if (job.sample.system.schur.rows > 0) {
      split_.emplace(share, job);
    } else if (symmetric_) {
      // This spares GAMG a transposed graph, and lets it estimate eigenvalues by CG.
      MatSetOption(a_, MAT_SPD, PETSC_TRUE);
      MatSetOption(a_, MAT_SPD_ETERNAL, PETSC_TRUE);
    } else {
      // Chebyshev smoothing and smoothed prolongation assume a real spectrum.
      PetscOptionsInsertString(
          nullptr, "-mg_levels_ksp_type richardson -mg_levels_pc_type sor -mg_levels_ksp_max_it 1");
    }
    b_ = borrow(share.rhs, share.block_size);
    x_ = borrow(solution_, share.block_size);
    attach_near_nullspace(share);
  }

  ~PetscPeer() override {
    MatDestroy(&a_);
    VecDestroy(&b_);
    VecDestroy(&x_);
  }

  void set_up(double tolerance) override {
    PC preconditioner = nullptr;
    KSPCreate(PETSC_COMM_WORLD, &ksp_);
    KSPSetOperators(ksp_, a_, a_);
    KSPSetType(ksp_, symmetric_ ? KSPCG : KSPGMRES);
    KSPGMRESSetRestart(ksp_, peer_gmres_restart);
    KSPSetNormType(ksp_, KSP_NORM_UNPRECONDITIONED);
    KSPSetTolerances(ksp_, tolerance, 0, 1e30, peer_iteration_limit);
    KSPGetPC(ksp_, &preconditioner);
    PCSetType(preconditioner, type_);
    if (split_) split_->configure(ksp_);
    KSPSetFromOptions(ksp_);
    KSPSetUp(ksp_);
  }

  int solve() override {
    PetscInt iterations = 0;
    KSPSolve(ksp_, b_, x_);
    KSPGetIterationNumber(ksp_, &iterations);
    return iterations;
  }

  Buffer<double> finish() override {
    KSPDestroy(&ksp_);
    return solution_;
  }

 private:
  static Vec borrow(Vector values, int block_size) {
    Vec vector = nullptr;
    VecCreateMPIWithArray(PETSC_COMM_WORLD, block_size, count_of(values), PETSC_DECIDE,
                          values.data(), &vector);
    return vector;
  }

  /// PETSc wants the vectors orthonormal.
  void attach_near_nullspace(Share& share) {
    std::vector<Vec> modes;
    for (Index v = 0; v < share.near_nullspace.rows; ++v) {
      Vec mode = borrow(share.near_nullspace[v], share.block_size);
      for (Vec earlier : modes) {
        double overlap = 0;
        VecDot(mode, earlier, &overlap);
        VecAXPY(mode, -overlap, earlier);
      }
      VecNormalize(mode, nullptr);
      modes.push_back(mode);
    }
    if (modes.empty()) return;
    MatNullSpace space = nullptr;
    MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, count_of(modes), modes.data(), &space);
    MatSetNearNullSpace(a_, space);
    MatNullSpaceDestroy(&space);
    for (Vec& mode : modes) VecDestroy(&mode);
  }

  PCType type_;
  bool symmetric_;
  Buffer<double> solution_;
  Mat a_;
  std::optional<FieldSplit> split_;
  Vec b_ = nullptr;
  Vec x_ = nullptr;
  KSP ksp_ = nullptr;
};

}  // namespace

void start_library() {
  PetscInitializeNoArguments();
  PetscPushErrorHandler(PetscAbortErrorHandler, nullptr);
  acmg_petsc_register();
}

std::unique_ptr<Peer> make_peer(Share& share, const Job& job) {
  return std::make_unique<PetscPeer>(share, job);
}

void stop_library() {
  PetscFinalize();
}

}  // namespace acmg::bench
