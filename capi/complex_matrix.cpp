// The calls on complex matrices, whose handles hold the real form.
#include "arguments.hpp"
#include "guard.hpp"
#include "handles.hpp"
#include "linalg/complex_form.hpp"
#include "linalg/from_arrays.hpp"
#include "linalg/product.hpp"

using namespace acmg;
using namespace acmg::capi;

namespace {

Offset entries_of(const CompressedArrays<int32_t>& arrays) {
  const bool by_rows = arrays.compression == Compression::by_rows;
  return check_offsets<Offset>(by_rows ? "row_start" : "column_start", arrays.start,
                               checked_count(arrays.rows, "rows"), arrays.base, Fault::matrix);
}

Offset entries_of(const CoordinateArrays<int32_t>& arrays) {
  return checked_count(arrays.entries, "entries");
}

/// Of a Hermitian matrix's imaginary part.
void check_zero_diagonal(const Csr& imaginary, const Csr& real, int base) {
  constexpr double rounding = 1e-12;
  parallel_for(real.rows, [&](Index i) {
    const double value = CsrView(imaginary).at(i, i);
    if (std::abs(value) <= rounding * std::abs(CsrView(real).at(i, i))) return;
    fail(
        Fault::matrix,
        "storage is ACMG_HERMITIAN_TRIANGLE, but the diagonal of row {} has the imaginary part {}; "
        "a complex symmetric matrix takes ACMG_SYMMETRIC_TRIANGLE",
        i + base, value);
  });
}

template <class Arrays>
acmg_status create_complex(const char* function, Arrays arrays, int32_t storage,
                           acmg_matrix** matrix) {
  return guarded(function, [&] {
    required(matrix, "matrix");
    if (storage < ACMG_GENERAL || storage > ACMG_HERMITIAN_TRIANGLE) {
      fail(Fault::argument,
           "storage is {}; it must be ACMG_GENERAL, ACMG_SYMMETRIC_TRIANGLE or "
           "ACMG_HERMITIAN_TRIANGLE",
           storage);
    }
    const Offset entries = entries_of(arrays);
    const ConstVector both = required_array(arrays.values, int64_t{2} * entries, "values");
    const auto part = [&](std::size_t which) {
      const auto values =
          tabulate<double>(entries, [&](std::size_t k) { return both[2 * k + which]; });
      arrays.values = values.data();
      return csr_from_arrays(arrays);
    };
    Csr real = part(0);
    Csr imaginary = part(1);
    const bool is_hermitian = storage == ACMG_HERMITIAN_TRIANGLE;
    if (is_hermitian) check_zero_diagonal(imaginary, real, arrays.base);
    if (storage != ACMG_GENERAL) {
      real = symmetric_from_triangle(real, arrays.base);
      imaginary = symmetric_from_triangle(imaginary, arrays.base, is_hermitian ? -1 : 1);
    }
    *matrix = new_matrix(real_form(real, imaginary), arrays.base, true);
  });
}

Held<CsrView> complex_form(const acmg_matrix* matrix) {
  if (!required(matrix, "matrix").is_complex)
    fail(Fault::argument, "matrix is real; use the call without _complex");
  return matrix->view();
}

}  // namespace

acmg_status acmg_matrix_from_csr_complex(int64_t n, const int32_t* row_start,
                                         const int32_t* columns, const double* values, int32_t base,
                                         int32_t storage, acmg_matrix** matrix) {
  const CompressedArrays<int32_t> arrays{
      Compression::by_rows, n, n, row_start, columns, values, base};
  return create_complex(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_from_csc_complex(int64_t n, const int32_t* column_start,
                                         const int32_t* rows, const double* values, int32_t base,
                                         int32_t storage, acmg_matrix** matrix) {
  const CompressedArrays<int32_t> arrays{
      Compression::by_columns, n, n, column_start, rows, values, base};
  return create_complex(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_from_coo_complex(int64_t n, int64_t entries, const int32_t* rows,
                                         const int32_t* columns, const double* values, int32_t base,
                                         int32_t storage, acmg_matrix** matrix) {
  const CoordinateArrays<int32_t> arrays{n, entries, rows, columns, values, base};
  return create_complex(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_to_csr_complex(const acmg_matrix* matrix, int64_t rows, int64_t entries,
                                       int32_t* row_start, int32_t* columns, double* values,
                                       int32_t base) {
  return guarded(__func__, [&] {
    const Held<CsrView> held = complex_form(matrix);
    const ComplexView a{*held};
    check_length(rows, "rows", a.rows(), "as acmg_matrix_size gives");
    check_length(entries, "entries", a.form.entries() / 4, "as acmg_matrix_size gives");
    check_base(base);
    required(row_start, "row_start") = base;
    required_array(columns, entries, "columns");
    required_array(values, entries, "values");
    for (Index i = 0; i < a.rows(); ++i) {
      row_start[i + 1] = a.form.start[2 * i + 2] / 4 + base;
      a.for_each_entry(i, [&](Index j, Complex value) {
        *columns++ = j + base;
        *values++ = value.real();
        *values++ = value.imag();
      });
    }
  });
}

acmg_status acmg_matrix_multiply_complex(const acmg_matrix* matrix, int64_t columns,
                                         const double* x, int64_t rows, double* y) {
  return guarded(__func__, [&] {
    const Held<CsrView> a = complex_form(matrix);
    check_length(columns, "columns", a->columns / 2, "the number of columns of the matrix");
    check_length(rows, "rows", a->rows / 2, "the number of rows of the matrix");
    const ConstVector in = required_array(x, 2 * columns, "x");
    const Vector out = required_array(y, 2 * rows, "y");
    check_disjoint(in, "x", out, "y");
    multiply(*a, in, out);
  });
}
