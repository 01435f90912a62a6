#include "runners/acmg_client.hpp"

#include "core/error.hpp"
#include "core/facts.hpp"
#include "linalg/vectors.hpp"

namespace acmg::bench {
namespace {

/// Not converging is no error here: the recomputed residual shows it.
void check(acmg_status status) {
  if (status < 0) fail(static_cast<Fault>(status), "{}", acmg_last_error());
}

template <class Handle>
std::shared_ptr<Handle> owned(Handle* handle, void (*destroy)(Handle**)) {
  return {handle, [destroy](Handle* h) { destroy(&h); }};
}

std::shared_ptr<acmg_matrix> matrix_handle(const Csr& a, bool copies) {
  acmg_matrix* matrix = nullptr;
  check((copies ? acmg_matrix_from_csr : acmg_matrix_view_csr)(
      a.rows, a.start.data(), a.column.data(), a.value.data(), 0, ACMG_GENERAL, &matrix));
  return owned(matrix, acmg_matrix_destroy);
}

std::shared_ptr<acmg_mesh> mesh_handle(const Sample& sample, bool copies) {
  const Mesh& mesh = sample.system.mesh;
  const Lists& elements = mesh.elements;
  if (elements.size() == 0) return nullptr;
  const Index width = elements.start[1];
  const bool one_kind = std::ssize(elements.items) == std::int64_t{width} * elements.size() &&
                        elements[elements.size() - 1].size() == elements[0].size();
  acmg_mesh* made = nullptr;
  check((copies ? acmg_mesh_create : acmg_mesh_view)(
      mesh.dimension, mesh.nodes, elements.size(), one_kind ? width : 0,
      one_kind ? nullptr : elements.start.data(), elements.items.data(), 0, &made));
  auto handle = owned(made, acmg_mesh_destroy);
  if (sample.block_size() > 1 && !mesh.coordinates.empty()) {
    check(acmg_mesh_set_coordinates(made, mesh.nodes, mesh.coordinates.columns,
                                    mesh.coordinates.values.data()));
  }
  if (const UnknownMap& map = sample.system.unknowns; !map.empty()) {
    check(acmg_mesh_set_unknowns(made, map.nodes(), map.components, map.rows.data(), 0));
  }
  return handle;
}

void set_near_nullspace(acmg_solver* solver, const Table& modes) {
  Table vectors = Table::zeros(modes.columns, modes.rows);
  for (Index i = 0; i < modes.rows; ++i) {
    for (Index v = 0; v < modes.columns; ++v) vectors[v][i] = modes[i][v];
  }
  check(acmg_set_near_nullspace(solver, modes.rows, modes.columns, vectors.values.data()));
}

}  // namespace

Client::Client(const Job& job) : sample_(job.sample), copies_(job.number("copy", 0) != 0) {
  acmg_solver* solver = nullptr;
  check(acmg_create(&solver));
  solver_ = owned(solver, acmg_destroy);
  check(acmg_set_option(solver, "tolerance", fmt::format("{}", job.tolerance()).c_str()));
  check(acmg_set_option(solver, "direct_fallback", "false"));
  check(acmg_set_option(solver, "threads", fmt::format("{}", job.number("threads", 2)).c_str()));
  constexpr std::string_view prefix = "set.";
  for (const auto& [name, value] : job.arguments) {
    if (name.starts_with(prefix))
      check(acmg_set_option(solver, &name[prefix.size()], value.c_str()));
  }
  const gallery::System& system = sample_.system;
  if (!system.near_nullspace.empty()) set_near_nullspace(solver, system.near_nullspace);
  if (const Csr& g = system.gradient; g.rows > 0) {
    acmg_matrix* made = nullptr;
    check(acmg_matrix_from_rectangular_csr(g.rows, g.columns, g.start.data(), g.column.data(),
                                           g.value.data(), 0, &made));
    const Table& vertices = system.mesh.coordinates;
    check(acmg_set_discrete_gradient(solver, owned(made, acmg_matrix_destroy).get(),
                                     vertices.columns, vertices.values.data()));
  }
  const auto mesh = job.number("alone", 0) != 0 || system.gradient.rows > 0
                        ? nullptr
                        : mesh_handle(sample_, copies_);
  check(acmg_setup(solver, matrix_handle(system.matrix, copies_).get(), mesh.get()));
}

void Client::update(const Csr& a) {
  check(acmg_update(solver_.get(), matrix_handle(a, copies_).get()));
}

void Client::solve(ConstVector b, Vector x, int count) {
  fill(x, 0);
  check(acmg_solve_many(solver_.get(), count_of(b) / count, count, b.data(), x.data()));
}

void Client::apply(ConstVector in, Vector out) {
  check(acmg_apply(solver_.get(), count_of(in), in.data(), out.data()));
}

void Client::apply_many(ConstVector in, Vector out, int count) {
  check(acmg_apply_many(solver_.get(), count_of(in) / count, count, in.data(), out.data()));
}

void Client::apply_transposed(ConstVector in, Vector out) {
  check(acmg_apply_transposed(solver_.get(), count_of(in), in.data(), out.data()));
}

double Client::statistic(const char* name) const {
  double value = 0;
  return acmg_get_statistic(solver_.get(), name, &value) == ACMG_OK ? value : not_measured;
}

const char* Client::text_report() {
  const char* text = nullptr;
  check(acmg_report(solver_.get(), "text", &text));
  return text;
}

}  // namespace acmg::bench
