// acmg for C++17: owning handles over the C interface, which acmg.h documents. Errors are thrown,
// indices count from 0 unless a `base` says otherwise, and lengths come from the arrays.
#pragma once

#include <acmg/acmg.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

// The inline namespace keeps these names apart from the library's own in a static link.
namespace acmg {
inline namespace v1 {

class Error : public std::runtime_error {
 public:
  Error(acmg_status status, const std::string& message)
      : std::runtime_error(message), status_(status) {}
  [[nodiscard]] acmg_status status() const { return status_; }

 private:
  acmg_status status_;
};

/// Throws for an error, and returns false for ACMG_NOT_CONVERGED.
inline bool check(acmg_status status) {
  if (status < 0) throw Error(status, acmg_last_error());
  return status == ACMG_OK;
}

/// Borrows anything contiguous: a vector, an array, a span, an Eigen vector, or {pointer, size}.
template <class T>
struct Array {
  T* data = nullptr;
  std::int64_t size = 0;

  Array() = default;
  Array(T* first, std::int64_t count) : data(first), size(count) {}
  template <class Container, class = std::enable_if_t<std::is_convertible_v<
                                 decltype(std::data(std::declval<Container&>())), T*>>>
  Array(Container&& container)
      : data(std::data(container)), size(static_cast<std::int64_t>(std::size(container))) {}
};

using Values = Array<const double>;
using ComplexValues = Array<const std::complex<double>>;
using ComplexArray = Array<std::complex<double>>;
using Indices32 = Array<const std::int32_t>;
using Indices64 = Array<const std::int64_t>;

/// An Array that a handle goes on reading after the call, so not a temporary container. Name a
/// span first, or pass {pointer, size}.
template <class T>
struct Borrowed : Array<const T> {
  Borrowed(const T* first, std::int64_t count) : Array<const T>(first, count) {}
  template <class Container,
            class = std::enable_if_t<std::is_lvalue_reference_v<Container> &&
                                     std::is_convertible_v<Container, Array<const T>>>>
  Borrowed(Container&& container) : Array<const T>(container) {}
};

namespace detail {

/// A handle that moves, and is destroyed with its owner.
template <class Handle, void (*destroy)(Handle**)>
class Owner {
 public:
  Owner() = default;
  Owner(Owner&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  Owner& operator=(Owner&& other) noexcept {
    if (this != &other) *receive() = std::exchange(other.handle_, nullptr);
    return *this;
  }
  ~Owner() { destroy(&handle_); }

  /// For calls of the C interface.
  [[nodiscard]] Handle* get() const { return handle_; }

  /// For a C call that creates a handle; destroys the one that was held.
  Handle** receive() {
    destroy(&handle_);
    return &handle_;
  }

 private:
  Handle* handle_ = nullptr;
};

inline void check_size(const char* name, std::int64_t given, std::int64_t needed) {
  if (given == needed) return;
  throw Error(ACMG_ERROR_ARGUMENT, std::string(name) + " has size " + std::to_string(given) +
                                       ", but " + std::to_string(needed) + " is needed");
}

/// The number of lists, once their items are known to fit an array of size `room`.
template <class Integer>
std::int64_t list_count(Array<const Integer> start, int base, const char* name, std::int64_t room) {
  if (start.size == 0) throw Error(ACMG_ERROR_ARGUMENT, "the array of starts is empty");
  const std::int64_t items = std::int64_t{start.data[start.size - 1]} - start.data[0];
  if (start.data[0] == base && items > room) check_size(name, room, items);
  return start.size - 1;
}

/// The same numbers as the C interface takes them; the size still counts complex ones.
inline Values parts_of(ComplexValues values) {
  return {reinterpret_cast<const double*>(values.data), values.size};
}
inline double* parts_of(ComplexArray values) {
  return reinterpret_cast<double*>(values.data);
}

/// The number of rows of a table stored by rows.
inline std::int64_t row_count(const char* name, std::int64_t size, std::int64_t width) {
  if (width > 0 && size % width == 0) return size / width;
  throw Error(ACMG_ERROR_ARGUMENT, std::string(name) + " has size " + std::to_string(size) +
                                       ", which is no multiple of " + std::to_string(width));
}

}  // namespace detail

class Matrix : public detail::Owner<acmg_matrix, acmg_matrix_destroy> {
 public:
  struct Size {
    std::int64_t rows, columns, entries;
  };

  static Matrix from_csr(Indices32 row_start, Indices32 columns, Values values, int base = 0,
                         int storage = ACMG_GENERAL) {
    return compressed(acmg_matrix_from_csr, row_start, columns, values, base, storage);
  }
  static Matrix from_csr(Indices64 row_start, Indices64 columns, Values values, int base = 0,
                         int storage = ACMG_GENERAL) {
    return compressed(acmg_matrix_from_csr64, row_start, columns, values, base, storage);
  }
  /// Borrows the arrays, on the terms of acmg_matrix_view_csr.
  static Matrix view_csr(Borrowed<std::int32_t> row_start, Borrowed<std::int32_t> columns,
                         Borrowed<double> values, int base = 0, int storage = ACMG_GENERAL) {
    return compressed(acmg_matrix_view_csr, row_start, columns, values, base, storage);
  }
  static Matrix from_csc(Indices32 column_start, Indices32 rows, Values values, int base = 0,
                         int storage = ACMG_GENERAL) {
    return compressed(acmg_matrix_from_csc, column_start, rows, values, base, storage);
  }
  static Matrix from_csc(Indices64 column_start, Indices64 rows, Values values, int base = 0,
                         int storage = ACMG_GENERAL) {
    return compressed(acmg_matrix_from_csc64, column_start, rows, values, base, storage);
  }
  static Matrix from_coo(std::int64_t n, Indices32 rows, Indices32 columns, Values values,
                         int base = 0, int storage = ACMG_GENERAL) {
    return triplets(acmg_matrix_from_coo, n, rows, columns, values, base, storage);
  }
  static Matrix from_coo(std::int64_t n, Indices64 rows, Indices64 columns, Values values,
                         int base = 0, int storage = ACMG_GENERAL) {
    return triplets(acmg_matrix_from_coo64, n, rows, columns, values, base, storage);
  }
  /// Of any shape, such as a discrete gradient.
  static Matrix from_rectangular_csr(std::int64_t column_count, Indices32 row_start,
                                     Indices32 columns, Values values, int base = 0) {
    const auto create = [=](std::int64_t rows, const std::int32_t* start,
                            const std::int32_t* indices, const double* entries, int first,
                            int /*storage*/, acmg_matrix** matrix) {
      return acmg_matrix_from_rectangular_csr(rows, column_count, start, indices, entries, first,
                                              matrix);
    };
    return compressed(create, row_start, columns, values, base, ACMG_GENERAL);
  }
  static Matrix read(const std::string& path) {
    Matrix matrix;
    check(acmg_matrix_read(path.c_str(), matrix.receive()));
    return matrix;
  }

  static Matrix from_csr_complex(Indices32 row_start, Indices32 columns, ComplexValues values,
                                 int base = 0, int storage = ACMG_GENERAL) {
    return compressed(acmg_matrix_from_csr_complex, row_start, columns, detail::parts_of(values),
                      base, storage);
  }
  static Matrix from_csc_complex(Indices32 column_start, Indices32 rows, ComplexValues values,
                                 int base = 0, int storage = ACMG_GENERAL) {
    return compressed(acmg_matrix_from_csc_complex, column_start, rows, detail::parts_of(values),
                      base, storage);
  }
  static Matrix from_coo_complex(std::int64_t n, Indices32 rows, Indices32 columns,
                                 ComplexValues values, int base = 0, int storage = ACMG_GENERAL) {
    return triplets(acmg_matrix_from_coo_complex, n, rows, columns, detail::parts_of(values), base,
                    storage);
  }
  static Matrix read_complex(const std::string& path) {
    Matrix matrix;
    check(acmg_matrix_read_complex(path.c_str(), matrix.receive()));
    return matrix;
  }

  void write(const std::string& path) const { check(acmg_matrix_write(get(), path.c_str())); }

  [[nodiscard]] Size size() const {
    Size result{};
    check(acmg_matrix_size(get(), &result.rows, &result.columns, &result.entries));
    return result;
  }

  /// y = A x
  void multiply(Values x, Array<double> y) const {
    check(acmg_matrix_multiply(get(), x.size, x.data, y.size, y.data));
  }
  void multiply_complex(ComplexValues x, ComplexArray y) const {
    check(acmg_matrix_multiply_complex(get(), x.size, detail::parts_of(x).data, y.size,
                                       detail::parts_of(y)));
  }

 private:
  template <class Create, class Indices>
  static Matrix compressed(Create create, Indices start, Indices indices, Values values, int base,
                           int storage) {
    detail::list_count(start, base, "the array of indices", indices.size);
    const std::int64_t n = detail::list_count(start, base, "values", values.size);
    Matrix matrix;
    check(create(n, start.data, indices.data, values.data, base, storage, matrix.receive()));
    return matrix;
  }

  template <class Create, class Indices>
  static Matrix triplets(Create create, std::int64_t n, Indices rows, Indices columns,
                         Values values, int base, int storage) {
    detail::check_size("rows", rows.size, values.size);
    detail::check_size("columns", columns.size, values.size);
    Matrix matrix;
    check(create(n, values.size, rows.data, columns.data, values.data, base, storage,
                 matrix.receive()));
    return matrix;
  }
};

class Mesh : public detail::Owner<acmg_mesh, acmg_mesh_destroy> {
 public:
  /// No mesh: setup then works from the matrix alone.
  Mesh() = default;

  Mesh(int dimension, std::int64_t nodes, int nodes_per_element, Indices32 element_nodes,
       int base = 0) {
    const std::int64_t elements =
        detail::row_count("element_nodes", element_nodes.size, nodes_per_element);
    check(acmg_mesh_create(dimension, nodes, elements, nodes_per_element, nullptr,
                           element_nodes.data, base, receive()));
  }

  /// Mixed kinds.
  Mesh(int dimension, std::int64_t nodes, Indices32 element_start, Indices32 element_nodes,
       int base = 0) {
    const std::int64_t elements =
        detail::list_count(element_start, base, "element_nodes", element_nodes.size);
    check(acmg_mesh_create(dimension, nodes, elements, 0, element_start.data, element_nodes.data,
                           base, receive()));
  }

  /// As the two constructors, but these borrow the arrays, on the terms of acmg_mesh_view.
  static Mesh view(int dimension, std::int64_t nodes, int nodes_per_element,
                   Borrowed<std::int32_t> element_nodes, int base = 0) {
    const std::int64_t elements =
        detail::row_count("element_nodes", element_nodes.size, nodes_per_element);
    Mesh mesh;
    check(acmg_mesh_view(dimension, nodes, elements, nodes_per_element, nullptr, element_nodes.data,
                         base, mesh.receive()));
    return mesh;
  }
  static Mesh view(int dimension, std::int64_t nodes, Borrowed<std::int32_t> element_start,
                   Borrowed<std::int32_t> element_nodes, int base = 0) {
    const std::int64_t elements =
        detail::list_count(element_start, base, "element_nodes", element_nodes.size);
    Mesh mesh;
    check(acmg_mesh_view(dimension, nodes, elements, 0, element_start.data, element_nodes.data,
                         base, mesh.receive()));
    return mesh;
  }

  static Mesh read(const std::string& path, std::int64_t matrix_rows) {
    Mesh mesh;
    check(acmg_mesh_read(path.c_str(), matrix_rows, mesh.receive()));
    return mesh;
  }

  void set_coordinates(int components, Values coordinates) {
    const std::int64_t nodes = detail::row_count("coordinates", coordinates.size, components);
    check(acmg_mesh_set_coordinates(get(), nodes, components, coordinates.data));
  }

  void set_unknowns(int components, Indices32 rows, int base = 0) {
    const std::int64_t nodes = detail::row_count("rows", rows.size, components);
    check(acmg_mesh_set_unknowns(get(), nodes, components, rows.data, base));
  }
};

class Composite : public detail::Owner<acmg_composite, acmg_composite_destroy> {
 public:
  Composite(const Matrix& matrix, const Mesh& mesh, Values b) {
    check(acmg_composite_create(matrix.get(), mesh.get(), b.size, b.data, receive()));
  }

  void set_load(Values b) { check(acmg_composite_set_load(get(), b.size, b.data)); }
  void update(const Matrix& matrix, Values b) {
    check(acmg_composite_update(get(), matrix.get(), b.size, b.data));
  }
  void set_coarse(const Matrix& matrix, Values b, Indices32 fine_rows = {}, int base = 0) {
    if (fine_rows.data) detail::check_size("fine_rows", fine_rows.size, b.size);
    check(acmg_composite_set_coarse(get(), matrix.get(), b.size, b.data, fine_rows.data, base));
  }
  void set_alpha(Values alpha) { check(acmg_composite_set_alpha(get(), alpha.size, alpha.data)); }
  void set_source(Values f) { check(acmg_composite_set_source(get(), f.size, f.data)); }
  void set_regions(Indices32 regions) {
    check(acmg_composite_set_regions(get(), regions.size, regions.data));
  }
};

class Solver : public detail::Owner<acmg_solver, acmg_destroy> {
 public:
  Solver() { check(acmg_create(receive())); }

  Solver& set(const std::string& name, const std::string& value) {
    check(acmg_set_option(get(), name.c_str(), value.c_str()));
    return *this;
  }
  [[nodiscard]] std::string option(const std::string& name) const {
    const char* value = "";
    check(acmg_get_option(get(), name.c_str(), &value));
    return value;
  }

  /// `count` vectors, one after another.
  void set_near_nullspace(int count, Values vectors) {
    const std::int64_t n = count == 0 ? 0 : detail::row_count("vectors", vectors.size, count);
    check(acmg_set_near_nullspace(get(), n, count, vectors.data));
  }

  void set_fields(Indices32 field_of_row) {
    check(acmg_set_fields(get(), field_of_row.size, field_of_row.data));
  }

  /// An empty Matrix takes this and the next back.
  void set_schur_approximation(const Matrix& approximation) {
    check(acmg_set_schur_approximation(get(), approximation.get()));
  }
  void set_discrete_gradient(const Matrix& gradient, int components, Values vertex_coordinates) {
    if (gradient.get() != nullptr)
      detail::check_size("vertex_coordinates", vertex_coordinates.size,
                         components * gradient.size().columns);
    check(acmg_set_discrete_gradient(get(), gradient.get(), components, vertex_coordinates.data));
  }

  /// An exception from either callback cancels the call, and is thrown again from it.
  void on_log(std::function<void(int severity, const char* message)> log) {
    check(acmg_set_log(get(), log ? forward_log : nullptr, callbacks_.get()));
    check(acmg_set_progress(get(), forward_progress, callbacks_.get()));
    callbacks_->log = std::move(log);
  }

  /// `progress` returns true to cancel.
  void on_progress(std::function<bool(const char* stage, double fraction)> progress) {
    check(acmg_set_progress(get(), forward_progress, callbacks_.get()));
    callbacks_->progress = std::move(progress);
  }

  void setup(const Matrix& matrix, const Mesh& mesh = {}) {
    finish(acmg_setup(get(), matrix.get(), mesh.get()));
  }
  void update(const Matrix& matrix) { finish(acmg_update(get(), matrix.get())); }

  /// z = M r
  void apply(Values r, Array<double> z) {
    detail::check_size("z", z.size, r.size);
    finish(acmg_apply(get(), r.size, r.data, z.data));
  }
  void apply_many(Values r, Array<double> z, int count) {
    detail::check_size("z", z.size, r.size);
    finish(acmg_apply_many(get(), detail::row_count("r", r.size, count), count, r.data, z.data));
  }
  void apply_transposed(Values r, Array<double> z) {
    detail::check_size("z", z.size, r.size);
    finish(acmg_apply_transposed(get(), r.size, r.data, z.data));
  }

  /// Whether it converged; if not, acmg_last_error() has advice. b and x hold `count` vectors.
  [[nodiscard]] bool solve(Values b, Array<double> x, int count = 1) {
    detail::check_size("x", x.size, b.size);
    const std::int64_t n = detail::row_count("b", b.size, count);
    return finish(acmg_solve_many(get(), n, count, b.data, x.data));
  }

  /// For a complex matrix. Each array holds `count` vectors.
  void apply_complex(ComplexValues r, ComplexArray z, int count = 1) {
    detail::check_size("z", z.size, r.size);
    finish(acmg_apply_many_complex(get(), detail::row_count("r", r.size, count), count,
                                   detail::parts_of(r).data, detail::parts_of(z)));
  }
  void apply_adjoint_complex(ComplexValues r, ComplexArray z) {
    detail::check_size("z", z.size, r.size);
    finish(
        acmg_apply_adjoint_complex(get(), r.size, detail::parts_of(r).data, detail::parts_of(z)));
  }
  [[nodiscard]] bool solve_complex(ComplexValues b, ComplexArray x, int count = 1) {
    detail::check_size("x", x.size, b.size);
    return finish(acmg_solve_many_complex(get(), detail::row_count("b", b.size, count), count,
                                          detail::parts_of(b).data, detail::parts_of(x)));
  }

  [[nodiscard]] bool solve(Composite& composite, Array<double> x,
                           Array<double> error_estimate = {}) {
    if (error_estimate.data) detail::check_size("error_estimate", error_estimate.size, x.size);
    return finish(
        acmg_composite_solve(get(), composite.get(), x.size, x.data, error_estimate.data));
  }

  [[nodiscard]] double statistic(const std::string& name) const {
    double value = 0;
    check(acmg_get_statistic(get(), name.c_str(), &value));
    return value;
  }
  [[nodiscard]] std::vector<double> residuals() const {
    const auto count = static_cast<std::int64_t>(statistic("iterations")) + 1;
    std::vector<double> result(static_cast<std::size_t>(count));
    check(acmg_get_residuals(get(), count, result.data()));
    return result;
  }
  [[nodiscard]] std::string report(const std::string& format = "text") const {
    const char* text = "";
    check(acmg_report(get(), format.c_str(), &text));
    return text;
  }
  [[nodiscard]] Matrix level_matrix(int level) const {
    Matrix matrix;
    check(acmg_level_matrix(get(), level, matrix.receive()));
    return matrix;
  }
  [[nodiscard]] Matrix level_prolongation(int level) const {
    Matrix matrix;
    check(acmg_level_prolongation(get(), level, matrix.receive()));
    return matrix;
  }

 private:
  struct Callbacks {
    std::function<void(int, const char*)> log;
    std::function<bool(const char*, double)> progress;
    std::exception_ptr failure;
  };

  static void forward_log(void* context, std::int32_t severity, const char* message) {
    auto& callbacks = *static_cast<Callbacks*>(context);
    try {
      callbacks.log(severity, message);
    } catch (...) {
      callbacks.failure = std::current_exception();
    }
  }

  static std::int32_t forward_progress(void* context, const char* stage, double fraction) {
    auto& callbacks = *static_cast<Callbacks*>(context);
    try {
      return callbacks.failure || (callbacks.progress && callbacks.progress(stage, fraction));
    } catch (...) {
      callbacks.failure = std::current_exception();
      return 1;
    }
  }

  bool finish(acmg_status status) {
    if (callbacks_ && callbacks_->failure) {
      std::rethrow_exception(std::exchange(callbacks_->failure, nullptr));
    }
    return check(status);
  }

  // On the heap, so that its address survives a move.
  std::unique_ptr<Callbacks> callbacks_ = std::make_unique<Callbacks>();
};

}  // namespace v1
}  // namespace acmg
