#ifndef ACMG_NO_GPL

#include "linalg/umfpack.hpp"

#include <umfpack.h>

#include "core/error.hpp"
#include "linalg/complex_factors.hpp"
#include "linalg/fill.hpp"
#include "linalg/suitesparse.hpp"

namespace acmg {
namespace {

/// UMFPACK's 32-bit interface stops at 2 GB.
using Long = SuiteSparse_long;

void check_umfpack(Long status) {
  check_status(static_cast<int>(status), UMFPACK_ERROR_out_of_memory, INT32_MIN);
}

/// UMFPACK gives that up at a tenth of zeros on the diagonal, but on saddle-point matrices it
/// halves the time up to about a third. The rows must be sorted.
bool suits_symmetric_ordering(const Csr& a) {
  const auto is_hollow = [&](Index i) {
    const Offset k = CsrView(a).find(i, i);
    return k == none || (a.block_at(k)[0] == 0 && a.block_at(k)[a.block.area() - 1] == 0);
  };
  return count_of(indices_where(a.rows, is_hollow)) < 0.3 * a.rows &&
         std::ranges::equal(a.column, TransposedView(a).column);
}

/// Of a matrix with sorted rows, and with entries of one number or, if they are complex, of two.
/// Read as columns, the rows of A are A^T, so the two triangles change places.
class Umfpack {
 public:
  explicit Umfpack(const Csr& a) : n_(a.rows), entry_(a.block) {}
  ~Umfpack() {
    is_complex() ? umfpack_zl_free_numeric(&numeric_) : umfpack_dl_free_numeric(&numeric_);
    is_complex() ? umfpack_zl_free_symbolic(&symbolic_) : umfpack_dl_free_symbolic(&symbolic_);
  }
  Umfpack(const Umfpack&) = delete;
  Umfpack& operator=(const Umfpack&) = delete;

  /// Its left factor is L D, without the diagonal.
  Factors factor(const Csr& a) {
    eliminate(a);
    Long lower = 0;
    Long upper = 0;
    Long unused = 0;
    check_umfpack((is_complex() ? umfpack_zl_get_lunz : umfpack_dl_get_lunz)(
        &lower, &upper, &unused, &unused, &unused, numeric_));
    Buffer<Long> row_order(n_);
    Buffer<Long> column_order(n_);
    Factors factors;
    factors.pivot.resize(n_ * entry_.area());
    factors.upper = transposed_triangle(
        lower, [&](Arrays l) { extract(l, {}, column_order.data(), row_order.data(), nullptr); });
    factors.lower_transposed = transposed_triangle(
        upper, [&](Arrays u) { extract({}, u, nullptr, nullptr, factors.pivot.data()); });
    factors.row_order.assign(row_order.begin(), row_order.end());
    factors.column_order.assign(column_order.begin(), column_order.end());
    return factors;
  }

 private:
  struct Arrays {
    Long* start = nullptr;
    Long* index = nullptr;
    double* value = nullptr;
  };

  [[nodiscard]] bool is_complex() const { return entry_.area() == 2; }

  void eliminate(const Csr& a) {
    std::array<double, UMFPACK_CONTROL> control{};
    umfpack_dl_defaults(control.data());
    control[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
    if (suits_symmetric_ordering(a)) control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    const Buffer<Long> start(a.start.begin(), a.start.end());
    const Buffer<Long> column(a.column.begin(), a.column.end());
    const double* const value = a.value.data();
    const SerialLibraries serial;
    std::optional<MetisScope> metis;
    if ((is_complex() ? 4 : 1) * estimate_factor_cost(a, true).flops >= dissected_factor_flops) {
      metis.emplace();
      control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    }
    check_umfpack(is_complex() ? umfpack_zl_symbolic(n_, n_, start.data(), column.data(), value,
                                                     nullptr, &symbolic_, control.data(), nullptr)
                               : umfpack_dl_symbolic(n_, n_, start.data(), column.data(), value,
                                                     &symbolic_, control.data(), nullptr));
    metis.reset();
    check_umfpack(is_complex() ? umfpack_zl_numeric(start.data(), column.data(), value, nullptr,
                                                    symbolic_, &numeric_, control.data(), nullptr)
                               : umfpack_dl_numeric(start.data(), column.data(), value, symbolic_,
                                                    &numeric_, control.data(), nullptr));
  }

  void extract(Arrays l, Arrays u, Long* p, Long* q, double* pivots) const {
    check_umfpack(is_complex()
                      ? umfpack_zl_get_numeric(l.start, l.index, l.value, nullptr, u.start, u.index,
                                               u.value, nullptr, p, q, pivots, nullptr, nullptr,
                                               nullptr, numeric_)
                      : umfpack_dl_get_numeric(l.start, l.index, l.value, u.start, u.index, u.value,
                                               p, q, pivots, nullptr, nullptr, numeric_));
  }

  /// The transpose, without its diagonal, of the triangle that get() gives.
  [[nodiscard]] Csr transposed_triangle(Long entries, FunctionRef<void(Arrays)> get) const {
    const std::size_t area = entry_.area();
    Buffer<Long> start(n_ + 1);
    Buffer<Long> index(checked_count(entries, "entries of a direct solve's factor"));
    Buffer<double> value(entries * area);
    get({start.data(), index.data(), value.data()});
    const auto for_each_entry = [&](const auto& visit) {
      for (Index i = 0; i < n_; ++i) {
        for (Long e = start[i]; e < start[i + 1]; ++e) {
          if (index[e] != i) visit(i, index[e], &value[e * area]);
        }
      }
    };
    Csr triangle = csr_with_shape(n_, n_, entry_);
    std::ranges::fill(triangle.start, 0);
    for_each_entry([&](Index, Long j, const double*) { ++triangle.start[j + 1]; });
    triangle.allocate_from_row_lengths();
    Buffer<Offset> next = triangle.start;
    for_each_entry([&](Index i, Long j, const double* entry) {
      triangle.column[next[j]] = i;
      double* const out = &triangle.value[area * next[j]++];
      out[0] = entry[0];
      out[area - 1] = entry[area - 1];
    });
    return triangle;
  }

  Index n_;
  BlockShape entry_;
  void* symbolic_ = nullptr;
  void* numeric_ = nullptr;
};

}  // namespace

Factors factor_by_umfpack(Csr a) {
  sort_rows(a);
  // Complex arithmetic halves the operations, and leaves a quarter of the indices.
  if (is_real_form(a)) {
    const Csr complex = complex_entries(a);
    if (std::optional<Factors> factors = real_factors(Umfpack(complex).factor(complex)))
      return std::move(*factors);
  }
  Factors factors = Umfpack(a).factor(a);
  Csr& left = factors.lower_transposed;
  parallel_for(a.rows, [&](Index k) {
    for (Offset e = left.start[k]; e < left.start[k + 1]; ++e) left.value[e] /= factors.pivot[k];
  });
  return factors;
}

}  // namespace acmg

#endif
