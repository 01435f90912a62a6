// Factors with pivoting: by KLU, and the large ones by UMFPACK where the build has it.
#include <klu.h>

#include <cfloat>
#include <cmath>

#include "linalg/factors.hpp"
#include "linalg/suitesparse.hpp"
#include "linalg/umfpack.hpp"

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
