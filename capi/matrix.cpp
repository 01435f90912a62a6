#include <algorithm>

#include "arguments.hpp"
#include "guard.hpp"
#include "handles.hpp"
#include "linalg/from_arrays.hpp"
#include "linalg/product.hpp"

using namespace acmg;
using namespace acmg::capi;

namespace {

template <class Arrays>
Csr checked_copy(const Arrays& arrays, int32_t storage) {
  if (storage != ACMG_GENERAL && storage != ACMG_SYMMETRIC_TRIANGLE) {
    fail(Fault::argument, "storage is {}; it must be ACMG_GENERAL or ACMG_SYMMETRIC_TRIANGLE",
         storage);
  }
  Csr csr = csr_from_arrays(arrays);
  if (storage == ACMG_SYMMETRIC_TRIANGLE) csr = symmetric_from_triangle(csr, arrays.base);
  return csr;
}

template <class Arrays>
acmg_status create_matrix(const char* function, const Arrays& arrays, int32_t storage,
                          acmg_matrix** matrix) {
  return guarded(function, [&] {
    required(matrix, "matrix");
    *matrix = new_matrix(checked_copy(arrays, storage), arrays.base);
  });
}

}  // namespace

acmg_status acmg_matrix_from_csr(int64_t n, const int32_t* row_start, const int32_t* columns,
                                 const double* values, int32_t base, int32_t storage,
                                 acmg_matrix** matrix) {
  const CompressedArrays<int32_t> arrays{
      Compression::by_rows, n, n, row_start, columns, values, base};
  return create_matrix(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_view_csr(int64_t n, const int32_t* row_start, const int32_t* columns,
                                 const double* values, int32_t base, int32_t storage,
                                 acmg_matrix** matrix) {
  return guarded(__func__, [&] {
    required(matrix, "matrix");
    const CompressedArrays<int32_t> arrays{
        Compression::by_rows, n, n, row_start, columns, values, base};
    const auto read = [arrays, storage] {
      const std::optional<CsrView> view =
          storage == ACMG_GENERAL ? view_of_arrays(arrays) : std::nullopt;
      return view ? Held<CsrView>(*view)
                  : std::make_shared<const Csr>(checked_copy(arrays, storage));
    };
    *matrix = new acmg_matrix{read(), base, read, {}};
  });
}

acmg_status acmg_matrix_from_csc(int64_t n, const int32_t* column_start, const int32_t* rows,
                                 const double* values, int32_t base, int32_t storage,
                                 acmg_matrix** matrix) {
  const CompressedArrays<int32_t> arrays{
      Compression::by_columns, n, n, column_start, rows, values, base};
  return create_matrix(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_from_coo(int64_t n, int64_t entries, const int32_t* rows,
                                 const int32_t* columns, const double* values, int32_t base,
                                 int32_t storage, acmg_matrix** matrix) {
  const CoordinateArrays<int32_t> arrays{n, entries, rows, columns, values, base};
  return create_matrix(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_from_csr64(int64_t n, const int64_t* row_start, const int64_t* columns,
                                   const double* values, int32_t base, int32_t storage,
                                   acmg_matrix** matrix) {
  const CompressedArrays<int64_t> arrays{
      Compression::by_rows, n, n, row_start, columns, values, base};
  return create_matrix(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_from_csc64(int64_t n, const int64_t* column_start, const int64_t* rows,
                                   const double* values, int32_t base, int32_t storage,
                                   acmg_matrix** matrix) {
  const CompressedArrays<int64_t> arrays{
      Compression::by_columns, n, n, column_start, rows, values, base};
  return create_matrix(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_from_coo64(int64_t n, int64_t entries, const int64_t* rows,
                                   const int64_t* columns, const double* values, int32_t base,
                                   int32_t storage, acmg_matrix** matrix) {
  const CoordinateArrays<int64_t> arrays{n, entries, rows, columns, values, base};
  return create_matrix(__func__, arrays, storage, matrix);
}

acmg_status acmg_matrix_from_rectangular_csr(int64_t row_count, int64_t column_count,
                                             const int32_t* row_start, const int32_t* columns,
                                             const double* values, int32_t base,
                                             acmg_matrix** matrix) {
  const CompressedArrays<int32_t> arrays{
      Compression::by_rows, row_count, column_count, row_start, columns, values, base};
  return create_matrix(__func__, arrays, ACMG_GENERAL, matrix);
}

acmg_status acmg_matrix_size(const acmg_matrix* matrix, int64_t* rows, int64_t* columns,
                             int64_t* entries) {
  return guarded(__func__, [&] {
    const Held<CsrView> held = required(matrix, "matrix").view();
    const CsrView& a = *held;
    required(rows, "rows");
    required(columns, "columns");
    required(entries, "entries");
    const int parts = matrix->is_complex ? 2 : 1;
    *rows = a.rows / parts;
    *columns = a.columns / parts;
    *entries = a.entries() / (parts * parts);
  });
}

acmg_status acmg_matrix_to_csr(const acmg_matrix* matrix, int64_t rows, int64_t entries,
                               int32_t* row_start, int32_t* columns, double* values, int32_t base) {
  return guarded(__func__, [&] {
    const Held<CsrView> held = real_matrix(matrix, "matrix").view();
    const CsrView& a = *held;
    check_length(rows, "rows", a.rows, "as acmg_matrix_size gives");
    check_length(entries, "entries", a.entries(), "as acmg_matrix_size gives");
    check_base(base);
    required(row_start, "row_start");
    required_array(columns, entries, "columns");
    required_array(values, entries, "values");
    for (const Offset start : a.start) *row_start++ = start + base;
    for (const Index column : a.column) *columns++ = column + base;
    std::copy(a.value.begin(), a.value.end(), values);
  });
}

acmg_status acmg_matrix_multiply(const acmg_matrix* matrix, int64_t columns, const double* x,
                                 int64_t rows, double* y) {
  return guarded(__func__, [&] {
    const Held<CsrView> held = real_matrix(matrix, "matrix").view();
    const CsrView& a = *held;
    check_length(columns, "columns", a.columns, "the number of columns of the matrix");
    check_length(rows, "rows", a.rows, "the number of rows of the matrix");
    const ConstVector in = required_array(x, columns, "x");
    const Vector out = required_array(y, rows, "y");
    check_disjoint(in, "x", out, "y");
    multiply(a, in, out);
  });
}

void acmg_matrix_destroy(acmg_matrix** matrix) {
  destroy(matrix);
}
