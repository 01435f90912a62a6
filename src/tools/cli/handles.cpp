#include "tools/cli/handles.hpp"

#include "core/error.hpp"
#include "core/parallel.hpp"
#include "core/stopwatch.hpp"

namespace acmg::cli {
namespace {

/// Numbers an array from 1 while it lives. `none` stays, since a 0 could be mistaken for base 0.
class FromOne {
 public:
  explicit FromOne(Buffer<Index>& indices) : indices_(indices) { shift(1); }
  ~FromOne() { shift(-1); }
  FromOne(const FromOne&) = delete;
  FromOne& operator=(const FromOne&) = delete;

  [[nodiscard]] const Index* data() const { return indices_.data(); }

 private:
  void shift(Index by) {
    parallel_for(count_of(indices_),
                 [by, items = indices_.data()](Index k) { items[k] += items[k] >= 0 ? by : 0; });
  }

  Buffer<Index>& indices_;
};

}  // namespace

bool check(acmg_status status) {
  if (status >= ACMG_OK) return status == ACMG_OK;
  std::string_view message = acmg_last_error();
  // The name of the C function means nothing to someone at the command line.
  if (const std::size_t colon = message.find(": ");
      message.starts_with("acmg_") && colon < message.find(' ')) {
    message.remove_prefix(colon + 2);
  }
  throw Error(static_cast<Fault>(status), std::string(message));
}

MatrixHandle make_handle(Csr& a, double* seconds) {
  MatrixHandle handle;
  const FromOne start(a.start);
  const FromOne column(a.column);
  const Stopwatch watch;
  check(acmg_matrix_from_rectangular_csr(a.rows, a.columns, start.data(), column.data(),
                                         a.value.data(), 1, handle.out()));
  if (seconds != nullptr) *seconds += watch.seconds();
  return handle;
}

std::vector<OptionInfo> all_options() {
  std::vector<OptionInfo> options(acmg_option_count());
  for (Index k = 0; OptionInfo & one : options)
    check(acmg_option_info(k++, &one.name, &one.values, &one.usual, &one.help));
  return options;
}

Csr matrix_in(const acmg_matrix* handle) {
  std::int64_t rows = 0;
  std::int64_t columns = 0;
  std::int64_t entries = 0;
  check(acmg_matrix_size(handle, &rows, &columns, &entries));
  Csr a = csr_with_shape(static_cast<Index>(rows), static_cast<Index>(columns));
  a.column.resize(entries);
  a.value.resize(entries);
  check(acmg_matrix_to_csr(handle, rows, entries, a.start.data(), a.column.data(), a.value.data(),
                           0));
  return a;
}

MatrixHandle make_complex_handle(const ComplexView& a, double* seconds) {
  Buffer<Index> start{1};
  Buffer<Index> column;
  Buffer<double> values;
  for (Index i = 0; i < a.rows(); ++i) {
    a.for_each_entry(i, [&](Index j, Complex value) {
      column.push_back(j + 1);
      values.insert(values.end(), {value.real(), value.imag()});
    });
    start.push_back(count_of(column) + 1);
  }
  MatrixHandle handle;
  const Stopwatch watch;
  check(acmg_matrix_from_csr_complex(a.rows(), start.data(), column.data(), values.data(), 1,
                                     ACMG_GENERAL, handle.out()));
  if (seconds != nullptr) *seconds += watch.seconds();
  return handle;
}

MeshHandle make_handle(Mesh& mesh, UnknownMap& unknowns, double* seconds) {
  MeshHandle handle;
  const FromOne start(mesh.elements.start);
  const FromOne nodes(mesh.elements.items);
  const FromOne rows(unknowns.rows);
  const Stopwatch watch;
  check(acmg_mesh_create(mesh.dimension, mesh.nodes, mesh.elements.size(), 0, start.data(),
                         nodes.data(), 1, handle.out()));
  if (const Table& points = mesh.coordinates; !points.empty()) {
    check(
        acmg_mesh_set_coordinates(handle.get(), points.rows, points.columns, points.values.data()));
  }
  if (!unknowns.empty()) {
    check(acmg_mesh_set_unknowns(handle.get(), unknowns.nodes(), unknowns.components, rows.data(),
                                 1));
  }
  if (seconds != nullptr) *seconds += watch.seconds();
  return handle;
}

}  // namespace acmg::cli
