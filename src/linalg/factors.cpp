#include "linalg/factors.hpp"

#include <klu.h>
#ifndef ACMG_NO_GPL
#include <cholmod.h>
#endif

#include <limits>

#include "core/error.hpp"

namespace acmg {
namespace {

void check_status(int status, int out_of_memory, int too_large) {
  if (status == out_of_memory) throw std::bad_alloc();
  if (status == too_large) {
    fail(Fault::limit,
         "the factors of a direct solve pass 2^31 entries; lower coarse_size or "
         "subdomain_size, or raise max_levels");
  }
  if (status < 0) fail(Fault::internal, "SuiteSparse failed with status {}", status);
}

/// Each row of the result is the part of a compressed column that lies off the diagonal.
template <class Extent>
Csr off_diagonal_columns(Index n, const Extent& extent, const Index* row, const double* value) {
  return collect_rows(n, n, [&](Index j, const auto& visit) {
    for (Index e = extent(j).begin; e < extent(j).end; ++e) {
      if (row[e] != j) visit(row[e], value[e]);
    }
  });
}

Csr without_diagonal(const Csr& a) {
  const auto extent = [&](Index j) { return Range{a.start[j], a.start[j + 1]}; };
  return off_diagonal_columns(a.rows, extent, a.column.data(), a.value.data());
}

/// KLU's default: it trades little stability for less fill.
constexpr double pivoting_tolerance = 0.001;

/// Pivots that are smaller than this times their column's largest entry leave the diagonal.
Factors factor_by_klu(const Csr& a, double tolerance) {
  struct State {
    klu_common common{};
    klu_symbolic* symbolic = nullptr;
    klu_numeric* numeric = nullptr;
    ~State() {
      klu_free_numeric(&numeric, &common);
      klu_free_symbolic(&symbolic, &common);
    }
  } klu;
  klu_common& common = klu.common;
  klu_defaults(&common);
  common.btf = 0;
  common.scale = 0;
  common.halt_if_singular = 0;
  common.tol = tolerance;
  const Index n = a.rows;
  Csr columns = transpose(a);
  klu.symbolic = klu_analyze(n, columns.start.data(), columns.column.data(), &common);
  check_status(common.status, KLU_OUT_OF_MEMORY, KLU_TOO_LARGE);
  klu.numeric = klu_factor(columns.start.data(), columns.column.data(), columns.value.data(),
                           klu.symbolic, &common);
  check_status(common.status, KLU_OUT_OF_MEMORY, KLU_TOO_LARGE);

  const auto room = [n](Index entries) {
    return Csr{n, n, Buffer<Index>(n + 1), Buffer<Index>(entries), Buffer<double>(entries), {}};
  };
  Csr l = room(klu.numeric->lnz);
  Csr u = room(klu.numeric->unz);
  Factors factors;
  factors.row_order.resize(n);
  factors.column_order.resize(n);
  klu_extract(klu.numeric, klu.symbolic, l.start.data(), l.column.data(), l.value.data(),
              u.start.data(), u.column.data(), u.value.data(), nullptr, nullptr, nullptr,
              factors.row_order.data(), factors.column_order.data(), nullptr, nullptr, &common);
  check_status(common.status, KLU_OUT_OF_MEMORY, KLU_TOO_LARGE);
  factors.pivot = diagonal(u);
  for (Index e = 0; e < u.entries(); ++e) u.value[e] /= factors.pivot[u.column[e]];
  factors.lower_transposed = without_diagonal(l);
  factors.upper = transpose(without_diagonal(u));
  return factors;
}

}  // namespace

Factors factor_with_pivoting(const Csr& a) {
  return factor_by_klu(a, pivoting_tolerance);
}

Factors factor_on_diagonal(const Csr& a) {
#ifdef ACMG_NO_GPL
  return factor_by_klu(a, std::numeric_limits<double>::epsilon());
#else
  struct State {
    cholmod_common common{};
    cholmod_factor* factor = nullptr;
    ~State() {
      cholmod_free_factor(&factor, &common);
      cholmod_finish(&common);
    }
  } cholmod;
  auto& [common, factor] = cholmod;
  cholmod_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SIMPLICIAL;  // the supernodal code starts threads
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_AMD;
  common.grow2 = 0;
  common.dbound = std::numeric_limits<double>::epsilon() / 2;  // stands in for a zero pivot
  cholmod_sparse matrix{};
  matrix.nrow = matrix.ncol = a.rows;
  matrix.nzmax = a.entries();
  matrix.p = const_cast<Index*>(a.start.data());
  matrix.i = const_cast<Index*>(a.column.data());
  matrix.x = const_cast<double*>(a.value.data());
  matrix.stype = 1;
  matrix.itype = CHOLMOD_INT;
  matrix.xtype = CHOLMOD_REAL;
  matrix.dtype = CHOLMOD_DOUBLE;
  matrix.packed = 1;
  factor = cholmod_analyze(&matrix, &common);
  check_status(common.status, CHOLMOD_OUT_OF_MEMORY, CHOLMOD_TOO_LARGE);
  cholmod_factorize(&matrix, factor, &common);
  check_status(common.status, CHOLMOD_OUT_OF_MEMORY, CHOLMOD_TOO_LARGE);

  const Index n = a.rows;
  const auto* order = static_cast<const Index*>(factor->Perm);
  const auto* start = static_cast<const Index*>(factor->p);
  const auto* length = static_cast<const Index*>(factor->nz);
  const auto* value = static_cast<const double*>(factor->x);
  const auto extent = [&](Index j) { return Range{start[j], start[j] + length[j]}; };
  Factors factors;
  factors.row_order.assign(order, order + n);
  factors.column_order = factors.row_order;
  factors.lower_transposed =
      off_diagonal_columns(n, extent, static_cast<const Index*>(factor->i), value);
  factors.pivot.resize(n);
  for (Index j = 0; j < n; ++j) factors.pivot[j] = value[start[j]];
  return factors;
#endif
}

void substitute_forward(const Csr& triangle, Vector x) {
  for (Index i = 0; i < triangle.rows; ++i) {
    const double known = x[i];
    for (Offset e = triangle.start[i]; e < triangle.start[i + 1]; ++e) {
      x[triangle.column[e]] -= triangle.value[e] * known;
    }
  }
}

void substitute_backward(const Csr& triangle, Vector x) {
  for (Index i = triangle.rows - 1; i >= 0; --i) {
    double sum = x[i];
    // From the far end, so that the unknown found last is needed last.
    for (Offset e = triangle.start[i + 1] - 1; e >= triangle.start[i]; --e) {
      sum -= triangle.value[e] * x[triangle.column[e]];
    }
    x[i] = sum;
  }
}

}  // namespace acmg
