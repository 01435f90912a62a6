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
  explicit Umfpack(const Csr& a) : a_(a) {}
  ~Umfpack() {
    is_complex() ? umfpack_zl_free_numeric(&numeric_) : umfpack_dl_free_numeric(&numeric_);
    is_complex() ? umfpack_zl_free_symbolic(&symbolic_) : umfpack_dl_free_symbolic(&symbolic_);
  }
  Umfpack(const Umfpack&) = delete;
  Umfpack& operator=(const Umfpack&) = delete;

  /// Its left factor is L D, without the diagonal.
  Factors factor() {
    eliminate();
    Long lower = 0;
    Long upper = 0;
    Long unused = 0;
    check_umfpack((is_complex() ? umfpack_zl_get_lunz : umfpack_dl_get_lunz)(
        &lower, &upper, &unused, &unused, &unused, numeric_));
    Buffer<Long> row_order(a_.rows);
    Buffer<Long> column_order(a_.rows);
    Factors factors;
    factors.pivot.resize(a_.rows * a_.block.area());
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

  [[nodiscard]] bool is_complex() const { return a_.block.area() == 2; }

  void eliminate() {
    std::array<double, UMFPACK_CONTROL> control{};
    umfpack_dl_defaults(control.data());
    control[UMFPACK_SCALE] = UMFPACK_SCALE_NONE;
    if (suits_symmetric_ordering(a_)) control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    const Buffer<Long> start(a_.start.begin(), a_.start.end());
    const Buffer<Long> column(a_.column.begin(), a_.column.end());
    const double* const value = a_.value.data();
    const SerialLibraries serial;
    std::optional<MetisScope> metis;
    if ((is_complex() ? 4 : 1) * estimate_factor_cost(a_, true).flops >= dissected_factor_flops) {
      metis.emplace();
      control[UMFPACK_ORDERING] = UMFPACK_ORDERING_CHOLMOD;
    }
    check_umfpack(is_complex()
                      ? umfpack_zl_symbolic(a_.rows, a_.rows, start.data(), column.data(), value,
                                            nullptr, &symbolic_, control.data(), nullptr)
                      : umfpack_dl_symbolic(a_.rows, a_.rows, start.data(), column.data(), value,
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
    const std::size_t area = a_.block.area();
    Buffer<Long> start(a_.rows + 1);
    Buffer<Long> index(checked_count(entries, "entries of a direct solve's factor"));
    Csr triangle = csr_with_shape(a_.rows, a_.rows, a_.block);
    triangle.column.resize(entries);
    triangle.value.resize(entries * area);
    get({start.data(), index.data(), triangle.value.data()});
    Offset out = triangle.start[0] = 0;
    for (Index i = 0; i < a_.rows; triangle.start[++i] = out) {
      for (Long e = start[i]; e < start[i + 1]; ++e) {
        if (index[e] == i) continue;
        for (std::size_t v = 0; v < area; ++v)
          triangle.value[out * area + v] = triangle.value[e * area + v];
        triangle.column[out++] = static_cast<Index>(index[e]);
      }
    }
    release(index);
    keep_first_rows(triangle, a_.rows);
    return transpose(triangle);
  }

  const Csr& a_;
  void* symbolic_ = nullptr;
  void* numeric_ = nullptr;
};

}  // namespace

Factors factor_by_umfpack(Csr a) {
  sort_rows(a);
  // Complex arithmetic halves the operations, and leaves a quarter of the indices.
  if (is_real_form(a)) {
    const Csr complex = complex_entries(a);
    if (std::optional<Factors> factors = real_factors(Umfpack(complex).factor()))
      return std::move(*factors);
  }
  Factors factors = Umfpack(a).factor();
  Csr& left = factors.lower_transposed;
  parallel_for(a.rows, [&](Index k) {
    for (Offset e = left.start[k]; e < left.start[k + 1]; ++e) left.value[e] /= factors.pivot[k];
  });
  return factors;
}

}  // namespace acmg

#endif
