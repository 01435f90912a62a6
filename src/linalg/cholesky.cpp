// Symmetric factors, by CHOLMOD. A build without it has them from lu.cpp.
#ifndef ACMG_NO_GPL

#include <cholmod.h>

#include <cfloat>

#include "linalg/factors.hpp"
#include "linalg/suitesparse.hpp"

namespace acmg {
namespace {

class Cholmod {
 public:
  explicit Cholmod(const Csr& a) {
    cholmod_start(&common_);
    common_.print = 0;
    common_.nmethods = 1;
    common_.grow2 = 0;
    common_.dbound = DBL_EPSILON / 2;  // stands in for a zero pivot
    common_.quick_return_if_not_posdef = 1;
    matrix_.nrow = matrix_.ncol = a.rows;
    matrix_.nzmax = a.entries();
    matrix_.p = const_cast<Index*>(a.start.data());
    matrix_.i = const_cast<Index*>(a.column.data());
    matrix_.x = const_cast<double*>(a.value.data());
    matrix_.stype = 1;
    matrix_.itype = CHOLMOD_INT;
    matrix_.xtype = CHOLMOD_REAL;
    matrix_.dtype = CHOLMOD_DOUBLE;
    matrix_.packed = 1;
  }
  ~Cholmod() {
    cholmod_free_factor(&factor_, &common_);
    cholmod_finish(&common_);
  }
  Cholmod(const Cholmod&) = delete;
  Cholmod& operator=(const Cholmod&) = delete;

  std::optional<Factors> factor() {
    analyze(CHOLMOD_SIMPLICIAL, CHOLMOD_AMD);
    if (common_.fl < blocked_factor_flops) {
      factor_shifted(0);
      return from_columns();
    }
    if (common_.fl < dissected_factor_flops) {
      analyze(CHOLMOD_SUPERNODAL, CHOLMOD_GIVEN);
    } else {
      // It keeps the better of the two, or the first if it was built without METIS.
      const MetisScope metis;
      common_.nmethods = 2;
      common_.method[1].ordering = CHOLMOD_METIS;
      analyze(CHOLMOD_SUPERNODAL, CHOLMOD_GIVEN);
    }
    const SerialLibraries serial;
    // Supernodes stop at a pivot that is not positive. A shift within rounding gets a singular
    // matrix past it, and leaves that pivot to be found vanishing.
    if (!factor_shifted(0) && !factor_shifted(2 * DBL_EPSILON)) return std::nullopt;
    return from_supernodes();
  }

 private:
  static const Index* indices(const void* array) { return static_cast<const Index*>(array); }
  void check() const { check_status(common_.status, CHOLMOD_OUT_OF_MEMORY, CHOLMOD_TOO_LARGE); }

  void analyze(int kind, int ordering) {
    common_.supernodal = kind;
    common_.method[0].ordering = ordering;
    cholmod_free_factor(&factor_, &common_);
    factor_ =
        cholmod_analyze_p(&matrix_, order_.empty() ? nullptr : order_.data(), nullptr, 0, &common_);
    check();
    order_.assign(indices(factor_->Perm), indices(factor_->Perm) + factor_->n);
  }

  bool factor_shifted(double shift) {
    std::array<double, 2> complex_shift{shift, 0};
    cholmod_factorize_p(&matrix_, complex_shift.data(), nullptr, 0, factor_, &common_);
    check();
    return factor_->minor == factor_->n;
  }

  [[nodiscard]] Factors from_columns() const {
    const Index n = count_of(order_);
    const Index* start = indices(factor_->p);
    const Index* length = indices(factor_->nz);
    const auto* value = static_cast<const double*>(factor_->x);
    const auto extent = [&](Index j) { return Range{start[j], start[j] + length[j]}; };
    return {order_,
            order_,
            off_diagonal_columns(n, extent, indices(factor_->i), value),
            tabulate<double>(n, [&](Index j) { return value[start[j]]; }),
            {}};
  }

  /// Each supernode is a dense block of L sqrt(D), by columns.
  [[nodiscard]] Factors from_supernodes() const {
    const Index n = count_of(order_);
    const Indices first_column(indices(factor_->super), factor_->nsuper + 1);
    Buffer<double> pivot(n);
    Csr columns = collect_rows(n, n, [&](Index j, const auto& visit) {
      const auto s = std::ranges::upper_bound(first_column, j) - first_column.begin() - 1;
      const Index* row = indices(factor_->s) + indices(factor_->pi)[s];
      const Index height = indices(factor_->pi)[s + 1] - indices(factor_->pi)[s];
      const Index own = j - first_column[s];
      const double* value = static_cast<const double*>(factor_->x) + indices(factor_->px)[s] +
                            std::ptrdiff_t{own} * height;
      pivot[j] = value[own] * value[own];
      for (Index r = own + 1; r < height; ++r) {
        if (value[r] != 0) visit(row[r], value[r] / value[own]);
      }
    });
    return {order_, order_, std::move(columns), std::move(pivot), {}};
  }

  cholmod_common common_{};
  cholmod_sparse matrix_{};
  cholmod_factor* factor_ = nullptr;
  Buffer<Index> order_;
};

}  // namespace

std::optional<Factors> factor_on_diagonal(const Csr& a) {
  return Cholmod(a).factor();
}

}  // namespace acmg

#endif
