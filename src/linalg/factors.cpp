#include "linalg/factors.hpp"

#include <klu.h>
#ifndef ACMG_NO_GPL
#include <cholmod.h>
#endif

#include <limits>

#include "core/error.hpp"

namespace acmg {
namespace {

void check_status(bool out_of_memory, bool too_large, int status) {
  if (out_of_memory) throw std::bad_alloc();
  if (too_large) {
    fail(Fault::limit,
         "the factors of a direct solve pass 2^31 entries; lower coarse_size or "
         "subdomain_size, or raise max_levels");
  }
  if (status < 0) fail(Fault::internal, "SuiteSparse failed with status {}", status);
}

/// Each row of the result is the part of a compressed column that lies off the diagonal.
template <class Extent>
Csr off_diagonal_columns(Index n, const Extent& extent, const Index* row, const double* value) {
  Csr result = csr_with_shape(n, n);
  for (Index j = 0; j < n; ++j) result.start[j + 1] = extent(j).size() - 1;
  result.allocate_from_row_lengths();
  Index next = 0;
  for (Index j = 0; j < n; ++j) {
    for (Index e = extent(j).begin; e < extent(j).end; ++e) {
      if (row[e] == j) continue;
      result.column[next] = row[e];
      result.value[next++] = value[e];
    }
  }
  return result;
}

Csr without_diagonal(const Csr& a) {
  const auto extent = [&](Index j) { return Range{a.start[j], a.start[j + 1]}; };
  return off_diagonal_columns(a.rows, extent, a.column.data(), a.value.data());
}

class Klu {
 public:
  /// A diagonal pivot is kept if it is at least `tolerance` times the largest in its column.
  explicit Klu(double tolerance) {
    klu_defaults(&common_);
    common_.btf = 0;
    common_.scale = 0;
    common_.halt_if_singular = 0;
    common_.tol = tolerance;
  }
  ~Klu() {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }
  Klu(const Klu&) = delete;
  Klu& operator=(const Klu&) = delete;

  Factors factor(const Csr& a) {
    Csr columns = transpose(a);
    symbolic_ = klu_analyze(a.rows, columns.start.data(), columns.column.data(), &common_);
    check();
    numeric_ = klu_factor(columns.start.data(), columns.column.data(), columns.value.data(),
                          symbolic_, &common_);
    check();
    return extract(a.rows);
  }

 private:
  void check() const {
    const int status = common_.status;
    check_status(status == KLU_OUT_OF_MEMORY, status == KLU_TOO_LARGE, status);
  }

  Factors extract(Index n) {
    const auto room = [n](Index entries) {
      return Csr{n, n, Buffer<Index>(n + 1), Buffer<Index>(entries), Buffer<double>(entries), {}};
    };
    Csr l = room(numeric_->lnz);
    Csr u = room(numeric_->unz);
    Factors factors;
    factors.row_order.resize(n);
    factors.column_order.resize(n);
    klu_extract(numeric_, symbolic_, l.start.data(), l.column.data(), l.value.data(),
                u.start.data(), u.column.data(), u.value.data(), nullptr, nullptr, nullptr,
                factors.row_order.data(), factors.column_order.data(), nullptr, nullptr, &common_);
    check();
    factors.pivot = diagonal(u);
    for (Index e = 0; e < u.entries(); ++e) u.value[e] /= factors.pivot[u.column[e]];
    factors.lower_transposed = without_diagonal(l);
    factors.upper = transpose(without_diagonal(u));
    return factors;
  }

  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};

#ifndef ACMG_NO_GPL
class Cholmod {
 public:
  Cholmod() {
    cholmod_start(&common_);
    common_.print = 0;
    common_.supernodal = CHOLMOD_SIMPLICIAL;  // the supernodal code starts threads
    common_.nmethods = 1;
    common_.method[0].ordering = CHOLMOD_AMD;
    common_.grow2 = 0;
    common_.dbound = std::numeric_limits<double>::epsilon() / 2;
  }
  ~Cholmod() {
    cholmod_free_factor(&factor_, &common_);
    cholmod_finish(&common_);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;

  Factors factor(const Csr& a) {
    cholmod_sparse matrix = view(a);
    factor_ = cholmod_analyze(&matrix, &common_);
    check();
    cholmod_factorize(&matrix, factor_, &common_);
    check();
    return extract(a.rows);
  }

 private:
  static cholmod_sparse view(const Csr& a) {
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
    return matrix;
  }

  void check() const {
    const int status = common_.status;
    check_status(status == CHOLMOD_OUT_OF_MEMORY, status == CHOLMOD_TOO_LARGE, status);
  }

  [[nodiscard]] Factors extract(Index n) const {
    const auto* order = static_cast<const Index*>(factor_->Perm);
    const auto* start = static_cast<const Index*>(factor_->p);
    const auto* length = static_cast<const Index*>(factor_->nz);
    const auto* value = static_cast<const double*>(factor_->x);
    const auto extent = [&](Index j) { return Range{start[j], start[j] + length[j]}; };
    Factors factors;
    factors.row_order.assign(order, order + n);
    factors.column_order = factors.row_order;
    factors.lower_transposed =
        off_diagonal_columns(n, extent, static_cast<const Index*>(factor_->i), value);
    factors.pivot.resize(n);
    for (Index j = 0; j < n; ++j) factors.pivot[j] = value[start[j]];
    return factors;
  }

  cholmod_common common_{};
  cholmod_factor* factor_ = nullptr;
};
#endif

}  // namespace

Factors factor_on_diagonal(const Csr& a) {
#ifdef ACMG_NO_GPL
  return Klu(std::numeric_limits<double>::epsilon()).factor(a);
#else
  return Cholmod().factor(a);
#endif
}

Factors factor_with_pivoting(const Csr& a) {
  return Klu(0.001).factor(a);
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
