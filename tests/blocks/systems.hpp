// Gallery systems, edits of them, and checks that every composition must pass.
#pragma once

#include <gmock/gmock.h>

#include "core/noise.hpp"
#include "linalg/product.hpp"
#include "linalg/scaling.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "support/direct_solution.hpp"
#include "support/solver_runs.hpp"

namespace acmg::blocks {

using gallery::System;
using testing::HasSubstr;
using Values = Buffer<double>;

/// Small enough that every block has coarse levels.
inline const std::string iterating = "direct_fallback=false coarse_size=60 ";

inline System make(const char* name, Index size, std::optional<double> parameter = {},
                   int order = 0, std::optional<fem::Shape> shape = {}) {
  return gallery::make_system(name, {size, shape, order, parameter, fem::Columns::eliminated});
}

/// The matrix, with nothing but what its kind cannot do without.
inline Problem alone(const System& system) {
  Problem problem;
  problem.matrix = std::make_shared<Csr>(system.matrix);
  problem.is_complex = system.is_complex;
  if (system.gradient.rows > 0)
    problem.gradient =
        std::make_shared<Gradient>(Gradient{system.gradient, system.mesh.coordinates});
  return problem;
}

inline Values random_values(Index count, Index seed = 0) {
  return tabulate<double>(count, [=](Index i) { return noise(i + seed * count); });
}

inline Values times(const Csr& a, ConstVector x) {
  Values y(a.rows);
  multiply(a, x, y);
  return y;
}

inline double distance(ConstVector x, ConstVector reference) {
  return test::largest_difference(x, reference) / max_norm(reference);
}

inline std::string fact(const Facts& facts, std::string_view name) {
  const auto found = std::ranges::find(facts, name, &Facts::value_type::first);
  return found == facts.end() ? "" : found->second;
}

/// The matrix with edit(i, j, a_ij) in place of each entry.
inline Csr edited(const Csr& a, const std::function<double(Index, Index, double)>& edit) {
  return collect_rows(a.rows, a.columns, [&](Index i, const auto& visit) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k)
      visit(a.column[k], edit(i, a.column[k], a.value[k]));
  });
}

inline Csr diagonal_matrix(Index rows, const std::function<double(Index)>& entry) {
  return {rows, rows, all_indices(rows + 1), all_indices(rows), tabulate<double>(rows, entry), {}};
}

/// Compares with a direct solve, field by field, since their sizes may differ widely.
inline runs::Run expect_solved(const System& system, int most_iterations,
                               const std::string& options = "",
                               const std::optional<Problem>& problem = {}) {
  runs::Run run = runs::solve(problem.value_or(alone(system)), system.rhs, iterating + options);
  EXPECT_LE(run.statistics.iterations, most_iterations);
  const Values direct = test::direct_solution(system.matrix, system.rhs);
  for (const Index field : {0, 1}) {
    const Buffer<Index> rows = indices_where(system.matrix.rows, [&](Index i) {
      return (system.fields.empty() ? 0 : system.fields[i]) == field;
    });
    const auto part = [&](const Values& x) {
      return tabulate<double>(count_of(rows), [&](Index k) { return x[rows[k]]; });
    };
    if (!rows.empty()) EXPECT_LT(distance(part(run.x), part(direct)), 1e-5) << "field " << field;
  }
  return run;
}

inline Values applied(Solver& solver, const Values& r, bool transposed = false) {
  Values z(r.size());
  transposed ? solver.apply_transposed(r, z) : solver.apply(r, z);
  return z;
}

/// v'(M u) = u'(M' v), and several vectors at once are as one by one.
inline void expect_one_linear_map(const Problem& problem, const std::string& options = "") {
  Solver solver = runs::set_up(problem, iterating + "precision=double " + options);
  const Index rows = problem.matrix->rows;
  const Values u = random_values(rows, 1);
  const Values v = random_values(rows, 2);
  const Values mu = applied(solver, u);
  EXPECT_NEAR(dot(v, mu), dot(u, applied(solver, v, true)), 1e-9 * norm(v) * norm(mu));
  const Values many =
      applied(solver, tabulate<double>(5 * rows, [&](Index k) { return u[k % rows]; }));
  EXPECT_LT(distance(ConstVector(many).last(rows), mu), 1e-12);
}

/// An update to `next` keeps the setup, and solves as a fresh one does.
inline void expect_updated(const System& first, const System& next) {
  Solver solver = runs::set_up(alone(first), iterating);
  EXPECT_TRUE(solver.update(std::make_shared<Csr>(next.matrix)));
  Values x(next.rhs.size(), 0.0);
  ASSERT_TRUE(solver.solve(next.rhs, x)) << solver.statistics().advice;
  const runs::Run fresh = runs::solve(alone(next), next.rhs, iterating);
  EXPECT_LE(solver.statistics().iterations, 1.2 * fresh.statistics.iterations + 2);
  Values difference = times(next.matrix, x);
  add_scaled(-1, next.rhs, difference);
  EXPECT_LE(norm(difference), 1.01e-8 * norm(next.rhs));
}

inline auto Refuses(const char* words) {
  return testing::ThrowsMessage<Error>(HasSubstr(words));
}

}  // namespace acmg::blocks
