// Times CHOLMOD's analysis, factorization and solve. Argument: supernodal, 0 or 1.

#include <cholmod.h>

#include <algorithm>

#include "common/protocol.hpp"
#include "core/error.hpp"

namespace acmg::bench {
namespace {

Timing time_cholmod(const Sample& sample, int method) {
  const Csr& a = sample.system.matrix;
  cholmod_common common;
  cholmod_start(&common);
  common.supernodal = method;
  constexpr int upper_triangle = 1;
  cholmod_sparse* matrix = cholmod_allocate_sparse(a.rows, a.rows, a.entries(), 1, 1,
                                                   upper_triangle, CHOLMOD_REAL, &common);
  cholmod_dense* b = cholmod_allocate_dense(a.rows, 1, a.rows, CHOLMOD_REAL, &common);
  if (matrix == nullptr || b == nullptr) fail(Fault::memory, "CHOLMOD is out of memory");
  std::ranges::copy(a.start, static_cast<int*>(matrix->p));
  std::ranges::copy(a.column, static_cast<int*>(matrix->i));
  std::ranges::copy(a.value, static_cast<double*>(matrix->x));
  std::ranges::copy(sample.system.rhs, static_cast<double*>(b->x));

  Timing timing;
  cholmod_factor* factor = nullptr;
  cholmod_dense* x = nullptr;
  timing.setup = shortest_time(1, [&] {
    factor = cholmod_analyze(matrix, &common);
    cholmod_factorize(matrix, factor, &common);
  });
  timing.solve = shortest_time(1, [&] { x = cholmod_solve(CHOLMOD_A, factor, b, &common); });
  if (x == nullptr) fail(Fault::matrix, "CHOLMOD failed with status {}", common.status);
  timing.residual = sample.relative_residual({static_cast<double*>(x->x), x->nrow});

  cholmod_free_dense(&x, &common);
  cholmod_free_dense(&b, &common);
  cholmod_free_factor(&factor, &common);
  cholmod_free_sparse(&matrix, &common);
  cholmod_finish(&common);
  return timing;
}

}  // namespace
}  // namespace acmg::bench

int main(int argc, char** argv) {
  using namespace acmg::bench;
  return run_job(argc, argv, [](const Job& job) {
    if (!job.sample.symmetric) return;
    const bool supernodal = job.number("supernodal", 0) != 0;
    report(time_cholmod(job.sample, supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL));
  });
}
