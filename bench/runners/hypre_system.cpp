#include "runners/hypre_system.hpp"

#include "core/parallel.hpp"

namespace acmg::bench {
namespace {

template <class Object, class Handle>
Object object_of(Handle handle, HYPRE_Int (*get)(Handle, void**)) {
  void* object = nullptr;
  get(handle, &object);
  return static_cast<Object>(object);
}

Buffer<Index> numbers_of(Range rows) {
  return tabulate<Index>(rows.size(), [&](Index i) { return rows.begin + i; });
}

}  // namespace

HypreMatrix::HypreMatrix(const Csr& m, Range rows, Range columns) {
  auto lengths = tabulate<Index>(m.rows, [&](Index i) { return count_of(m.columns_of(i)); });
  const auto own = tabulate<Index>(m.rows, [&](Index i) {
    return static_cast<Index>(
        std::ranges::count_if(m.columns_of(i), [&](Index j) { return columns.contains(j); }));
  });
  const auto others = tabulate<Index>(m.rows, [&](Index i) { return lengths[i] - own[i]; });
  HYPRE_IJMatrixCreate(MPI_COMM_WORLD, rows.begin, rows.end - 1, columns.begin, columns.end - 1,
                       &matrix_);
  HYPRE_IJMatrixSetObjectType(matrix_, HYPRE_PARCSR);
  HYPRE_IJMatrixSetDiagOffdSizes(matrix_, own.data(), others.data());
  HYPRE_IJMatrixInitialize(matrix_);
  HYPRE_IJMatrixSetValues(matrix_, m.rows, lengths.data(), numbers_of(rows).data(), m.column.data(),
                          m.value.data());
  HYPRE_IJMatrixAssemble(matrix_);
}

HYPRE_ParCSRMatrix HypreMatrix::get() const {
  return object_of<HYPRE_ParCSRMatrix>(matrix_, HYPRE_IJMatrixGetObject);
}

HypreVector::HypreVector(ConstVector values, Range rows) : size_(rows.size()) {
  HYPRE_IJVectorCreate(MPI_COMM_WORLD, rows.begin, rows.end - 1, &vector_);
  HYPRE_IJVectorSetObjectType(vector_, HYPRE_PARCSR);
  HYPRE_IJVectorInitialize(vector_);
  HYPRE_IJVectorSetValues(vector_, size_, numbers_of(rows).data(), values.data());
  HYPRE_IJVectorAssemble(vector_);
}

HYPRE_ParVector HypreVector::get() const {
  return object_of<HYPRE_ParVector>(vector_, HYPRE_IJVectorGetObject);
}

Buffer<double> HypreVector::values() const {
  Buffer<double> part(size_);
  HYPRE_IJVectorGetValues(vector_, size_, nullptr, part.data());
  return part;
}

HyprePeer::HyprePeer(const Share& share)
    : symmetric_(share.symmetric),
      a_(share.matrix, share.rows, share.rows),
      b_(share.rhs, share.rows),
      x_(share.rhs, share.rows) {}

void HyprePeer::set_up(double tolerance) {
  const Preconditioner& m = preconditioner_ = make_preconditioner();
  if (symmetric_) {
    HYPRE_ParCSRPCGCreate(MPI_COMM_WORLD, &krylov_);
    HYPRE_ParCSRPCGSetTol(krylov_, tolerance);
    HYPRE_ParCSRPCGSetTwoNorm(krylov_, 1);
    HYPRE_ParCSRPCGSetMaxIter(krylov_, peer_iteration_limit);
    HYPRE_ParCSRPCGSetPrecond(krylov_, m.apply, m.set_up, m.solver);
    HYPRE_ParCSRPCGSetup(krylov_, a_.get(), b_.get(), x_.get());
  } else {
    HYPRE_ParCSRGMRESCreate(MPI_COMM_WORLD, &krylov_);
    HYPRE_ParCSRGMRESSetTol(krylov_, tolerance);
    HYPRE_ParCSRGMRESSetKDim(krylov_, peer_gmres_restart);
    HYPRE_ParCSRGMRESSetMaxIter(krylov_, peer_iteration_limit);
    HYPRE_ParCSRGMRESSetPrecond(krylov_, m.apply, m.set_up, m.solver);
    HYPRE_ParCSRGMRESSetup(krylov_, a_.get(), b_.get(), x_.get());
  }
}

int HyprePeer::solve() {
  HYPRE_Int iterations = 0;
  HYPRE_ParVectorSetConstantValues(x_.get(), 0);
  if (symmetric_) {
    HYPRE_ParCSRPCGSolve(krylov_, a_.get(), b_.get(), x_.get());
    HYPRE_ParCSRPCGGetNumIterations(krylov_, &iterations);
  } else {
    HYPRE_ParCSRGMRESSolve(krylov_, a_.get(), b_.get(), x_.get());
    HYPRE_ParCSRGMRESGetNumIterations(krylov_, &iterations);
  }
  HYPRE_ClearAllErrors();
  return iterations;
}

Buffer<double> HyprePeer::finish() {
  (symmetric_ ? HYPRE_ParCSRPCGDestroy : HYPRE_ParCSRGMRESDestroy)(krylov_);
  preconditioner_.destroy(preconditioner_.solver);
  return x_.values();
}

void start_library() {
  HYPRE_Init();
}

std::unique_ptr<Peer> make_peer(Share& share, const Job& job) {
  return job.sample.system.gradient.rows > 0 ? make_ams(share, job) : make_boomeramg(share, job);
}

void stop_library() {
  HYPRE_Finalize();
}

}  // namespace acmg::bench
