// Factors with pivoting: by KLU, and the large ones by UMFPACK where the build has it.
#include <klu.h>
#ifndef ACMG_NO_GPL
#include <umfpack.h>
#endif

#include <cfloat>
#include <cmath>

#include "core/error.hpp"
#include "linalg/factors.hpp"
#include "linalg/fill.hpp"
#include "linalg/suitesparse.hpp"

namespace acmg {
namespace {

/// KLU's default: it trades little stability for less fill.
constexpr double pivoting_tolerance = 0.001;

Csr without_diagonal(const Csr& a) {
  const auto extent = [&](Index j) { return Range{a.start[j], a.start[j + 1]}; };
  return off_diagonal_columns(a.rows, extent, a.column.data(), a.value.data());
}

/// Pivots that are smaller than `tolerance` times their column's largest entry leave the diagonal.
/// Nothing if that takes over `most_flops`.
std::optional<Factors> factor_by_klu(const Csr& a, double tolerance, double most_flops) {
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
  if (klu.symbolic->est_flops > most_flops) return std::nullopt;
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

#ifndef ACMG_NO_GPL

/// UMFPACK's 32-bit interface stops at 2 GB.
using Long = SuiteSparse_long;

void check_umfpack(Long status) {
  check_status(static_cast<int>(status), UMFPACK_ERROR_out_of_memory, INT32_MIN);
}

/// The transpose, without its diagonal, of the triangle that get(start, index, value) gives.
Csr transposed_triangle(Index n, Long entries, FunctionRef<Long(Long*, Long*, double*)> get) {
  Buffer<Long> start(n + 1);
  Buffer<Long> index(checked_count(entries, "entries of a direct solve's factor"));
  Buffer<double> value(entries);
  check_umfpack(get(start.data(), index.data(), value.data()));
  const Csr triangle = collect_rows(n, n, [&](Index i, const auto& visit) {
    for (Long e = start[i]; e < start[i + 1]; ++e) {
      if (index[e] != i) visit(static_cast<Index>(index[e]), value[e]);
    }
  });
  release(index);
  release(value);
  return transpose(triangle);
}

/// UMFPACK gives that up at a tenth of zeros on the diagonal, but on saddle-point matrices it
/// halves the time up to about a third. The rows must be sorted.
bool suits_symmetric_ordering(const Csr& a) {
  return std::ranges::count(diagonal(a), 0) < 0.3 * a.rows &&
         std::ranges::equal(a.column, transpose(a).column);
}

/// Read as columns, the rows of A are A^T, so the two triangles change places.
Factors factor_by_umfpack(Csr a) {
  struct State {
    void* symbolic = nullptr;
    void* numeric = nullptr;
    ~State() {
      umfpack_dl_free_numeric(&numeric);
      umfpack_dl_free_symbolic(&symbolic);
    }
  } umfpack;
  std::array<double, UMFPACK_CONTROL> control{};
  umfpack_dl_defaults(control.data());
  control[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
  sort_rows(a);
  if (suits_symmetric_ordering(a)) control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  const Index n = a.rows;
  const Buffer<Long> start(a.start.begin(), a.start.end());
  const Buffer<Long> column(a.column.begin(), a.column.end());
  {
    const SerialLibraries serial;
    std::optional<MetisScope> metis;
    if (estimate_factor_cost(a, true).flops >= dissected_factor_flops) {
      metis.emplace();
      control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    }
    check_umfpack(umfpack_dl_symbolic(n, n, start.data(), column.data(), a.value.data(),
                                      &umfpack.symbolic, control.data(), nullptr));
    metis.reset();
    check_umfpack(umfpack_dl_numeric(start.data(), column.data(), a.value.data(), umfpack.symbolic,
                                     &umfpack.numeric, control.data(), nullptr));
  }
  Long lower = 0;
  Long upper = 0;
  Long unused = 0;
  check_umfpack(umfpack_dl_get_lunz(&lower, &upper, &unused, &unused, &unused, umfpack.numeric));
  Buffer<Long> row_order(n);
  Buffer<Long> column_order(n);
  Factors factors;
  factors.pivot.resize(n);
  factors.upper = transposed_triangle(n, lower, [&](Long* first, Long* index, double* value) {
    return umfpack_dl_get_numeric(first, index, value, nullptr, nullptr, nullptr,
                                  column_order.data(), row_order.data(), nullptr, nullptr, nullptr,
                                  umfpack.numeric);
  });
  Csr& left = factors.lower_transposed =
      transposed_triangle(n, upper, [&](Long* first, Long* index, double* value) {
        return umfpack_dl_get_numeric(nullptr, nullptr, nullptr, first, index, value, nullptr,
                                      nullptr, factors.pivot.data(), nullptr, nullptr,
                                      umfpack.numeric);
      });
  parallel_for(n, [&](Index k) {
    for (Offset e = left.start[k]; e < left.start[k + 1]; ++e) left.value[e] /= factors.pivot[k];
  });
  factors.row_order.assign(row_order.begin(), row_order.end());
  factors.column_order.assign(column_order.begin(), column_order.end());
  return factors;
}

#endif

}  // namespace

#ifdef ACMG_NO_GPL

Factors factor_with_pivoting(const Csr& a) {
  return *factor_by_klu(a, pivoting_tolerance, INFINITY);
}

std::optional<Factors> factor_on_diagonal(const Csr& a) {
  return factor_by_klu(a, DBL_EPSILON, INFINITY);
}

#else

Factors factor_with_pivoting(const Csr& a) {
  // The estimate takes the pivots from the diagonal, and each zero there adds to it.
  const bool is_hollow = std::ranges::count(diagonal(a), 0) > 0;
  std::optional<Factors> factors =
      factor_by_klu(a, pivoting_tolerance, blocked_factor_flops / (is_hollow ? 100 : 1));
  return factors ? std::move(*factors) : factor_by_umfpack(a);
}

#endif

}  // namespace acmg
