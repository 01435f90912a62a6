// Arguments: aggressive, the levels of aggressive coarsening; and strength, 0 for the default.

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>

#include "core/parallel.hpp"
#include "runners/peer.hpp"

namespace acmg::bench {
namespace {

template <class Object, class Handle>
Object object_of(Handle handle, HYPRE_Int (*get)(Handle, void**)) {
  void* object = nullptr;
  get(handle, &object);
  return static_cast<Object>(object);
}

class BoomerAmg final : public Peer {
 public:
  BoomerAmg(Share& share, int aggressive_levels, double strength)
      : share_(share), aggressive_levels_(aggressive_levels), strength_(strength) {
    const Range rows = share.rows;
    const Csr& m = share.matrix;
    const auto numbers = tabulate<Index>(m.rows, [&](Index i) { return rows.begin + i; });
    auto lengths = tabulate<Index>(m.rows, [&](Index i) { return m.start[i + 1] - m.start[i]; });
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, rows.begin, rows.end - 1, rows.begin, rows.end - 1,
                         &matrix_);
    HYPRE_IJMatrixSetObjectType(matrix_, HYPRE_PARCSR);
    HYPRE_IJMatrixSetDiagOffdSizes(matrix_, share.own_entries.data(), share.other_entries.data());
    HYPRE_IJMatrixInitialize(matrix_);
    HYPRE_IJMatrixSetValues(matrix_, m.rows, lengths.data(), numbers.data(), m.column.data(),
                            m.value.data());
    HYPRE_IJMatrixAssemble(matrix_);
    for (HYPRE_IJVector* vector : {&rhs_, &solution_}) {
      HYPRE_IJVectorCreate(MPI_COMM_WORLD, rows.begin, rows.end - 1, vector);
      HYPRE_IJVectorSetObjectType(*vector, HYPRE_PARCSR);
      HYPRE_IJVectorInitialize(*vector);
      HYPRE_IJVectorSetValues(*vector, m.rows, numbers.data(), share.rhs.data());
      HYPRE_IJVectorAssemble(*vector);
    }
    a_ = object_of<HYPRE_ParCSRMatrix>(matrix_, HYPRE_IJMatrixGetObject);
    b_ = object_of<HYPRE_ParVector>(rhs_, HYPRE_IJVectorGetObject);
    x_ = object_of<HYPRE_ParVector>(solution_, HYPRE_IJVectorGetObject);
  }

  ~BoomerAmg() override {
    HYPRE_IJMatrixDestroy(matrix_);
    HYPRE_IJVectorDestroy(rhs_);
    HYPRE_IJVectorDestroy(solution_);
  }

  void set_up(double tolerance) override {
    HYPRE_BoomerAMGCreate(&amg_);
    HYPRE_BoomerAMGSetMaxIter(amg_, 1);
    HYPRE_BoomerAMGSetTol(amg_, 0);
    HYPRE_BoomerAMGSetNumFunctions(amg_, share_.block_size);
    HYPRE_BoomerAMGSetAggNumLevels(amg_, aggressive_levels_);
    if (strength_ > 0) HYPRE_BoomerAMGSetStrongThreshold(amg_, strength_);
    if (share_.symmetric) {
      HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &krylov_);
      HYPRE_ParCSRPCGSetTol(krylov_, tolerance);
      HYPRE_ParCSRPCGSetTwoNorm(krylov_, 1);
      HYPRE_ParCSRPCGSetMaxIter(krylov_, peer_iteration_limit);
      HYPRE_ParCSRPCGSetPrecond(krylov_, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg_);
      HYPRE_ParCSRPCGSetup(krylov_, a_, b_, x_);
    } else {
      HYPRE_ParCSRGMRESCreate(MPI_COMM_WORLD, &krylov_);
      HYPRE_ParCSRGMRESSetTol(krylov_, tolerance);
      HYPRE_ParCSRGMRESSetKDim(krylov_, peer_gmres_restart);
      HYPRE_ParCSRGMRESSetMaxIter(krylov_, peer_iteration_limit);
      HYPRE_ParCSRGMRESSetPrecond(krylov_, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg_);
      HYPRE_ParCSRGMRESSetup(krylov_, a_, b_, x_);
    }
  }

  int solve() override {
    HYPRE_Int iterations = 0;
    HYPRE_ParVectorSetConstantValues(x_, 0);
    if (share_.symmetric) {
      HYPRE_ParCSRPCGSolve(krylov_, a_, b_, x_);
      HYPRE_ParCSRPCGGetNumIterations(krylov_, &iterations);
    } else {
      HYPRE_ParCSRGMRESSolve(krylov_, a_, b_, x_);
      HYPRE_ParCSRGMRESGetNumIterations(krylov_, &iterations);
    }
    HYPRE_ClearAllErrors();
    return iterations;
  }

  Buffer<double> finish() override {
    (share_.symmetric ? HYPRE_ParCSRPCGDestroy : HYPRE_ParCSRGMRESDestroy)(krylov_);
    HYPRE_BoomerAMGDestroy(amg_);
    Buffer<double> part(share_.rows.size());
    HYPRE_IJVectorGetValues(solution_, count_of(part), nullptr, part.data());
    return part;
  }

 private:
  const Share& share_;
  int aggressive_levels_;
  double strength_;
  HYPRE_IJMatrix matrix_ = nullptr;
  HYPRE_IJVector rhs_ = nullptr;
  HYPRE_IJVector solution_ = nullptr;
  HYPRE_ParCSRMatrix a_ = nullptr;
  HYPRE_ParVector b_ = nullptr;
  HYPRE_ParVector x_ = nullptr;
  HYPRE_Solver amg_ = nullptr;
  HYPRE_Solver krylov_ = nullptr;
};

}  // namespace

void start_library() {
  HYPRE_Init();
}

std::unique_ptr<Peer> make_peer(Share& share, const Job& job) {
  return std::make_unique<BoomerAmg>(share, static_cast<int>(job.number("aggressive", 0)),
                                     job.number("strength", 0));
}

void stop_library() {
  HYPRE_Finalize();
}

}  // namespace acmg::bench
