// What a solver is told of a saddle point or of edge elements, ahead of its setup.
#include "arguments.hpp"
#include "guard.hpp"
#include "handles.hpp"

using namespace acmg;
using namespace acmg::capi;

namespace {

/// Without stored zeros. An edge may have lost a vertex on the boundary, or both.
Csr checked_gradient(const CsrView& given, int base) {
  Csr g = without_zeros(given);
  parallel_for(g.rows, [&](Index edge) {
    const ConstVector row(g.block_at(g.start[edge]), g.block_at(g.start[edge + 1]));
    constexpr double rounding = 1e-6;
    if (row.size() < 2 ||
        (row.size() == 2 && std::abs(row[0] + row[1]) <= rounding * std::abs(row[0])))
      return;
    fail(Fault::matrix,
         "row {} of the gradient has {}; each row is an edge of lowest-order elements, with -1 at "
         "its first vertex and 1 at its second",
         edge + base,
         row.size() > 2 ? fmt::format("{} entries", row.size())
                        : fmt::format("the entries {} and {}", row[0], row[1]));
  });
  return g;
}

}  // namespace

acmg_status acmg_set_fields(acmg_solver* solver, int64_t n, const int32_t* field_of_row) {
  return guarded(__func__, solver, [&] {
    const Indices given = required_array(field_of_row, checked_count(n, "rows"), "field_of_row");
    solver->fields = Buffer<Index>(given.begin(), given.end());
  });
}

acmg_status acmg_set_schur_approximation(acmg_solver* solver, const acmg_matrix* approximation) {
  return guarded(__func__, solver, [&] {
    if (approximation == nullptr) {
      solver->schur = {};
      return;
    }
    const ThreadScope threads(solver->solver.options.threads);
    const Held<CsrView> given = real_matrix(approximation, "approximation").current_view();
    if (given->rows != given->columns) {
      fail(Fault::matrix, "the approximation has {} rows and {} columns; it must be square",
           given->rows, given->columns);
    }
    solver->schur = std::make_shared<Csr>(copy_of(*given));
  });
}

acmg_status acmg_set_discrete_gradient(acmg_solver* solver, const acmg_matrix* gradient,
                                       int32_t components, const double* vertex_coordinates) {
  return guarded(__func__, solver, [&] {
    if (gradient == nullptr) {
      solver->gradient = {};
      return;
    }
    const ThreadScope threads(solver->solver.options.threads);
    const Held<CsrView> given = real_matrix(gradient, "gradient").current_view();
    if (components < 2 || components > 3)
      fail(Fault::argument, "components is {}; the vertices have 2 or 3 coordinates", components);
    const ConstVector points = required_array(
        vertex_coordinates, int64_t{components} * given->columns, "vertex_coordinates");
    check_finite(points, "vertex_coordinates", gradient->base);
    solver->gradient = std::make_shared<Gradient>(
        Gradient{checked_gradient(*given, gradient->base),
                 {given->columns, components, {points.begin(), points.end()}}});
  });
}
