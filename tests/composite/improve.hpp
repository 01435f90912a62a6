#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <map>
#include <numeric>

#include "composite/composite_solve.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"
#include "support/direct_solution.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::test {

using gallery::make_system;
using gallery::System;
using ::testing::HasSubstr;
using Settings = std::map<std::string, std::string>;
using Extras = std::function<void(composite::GivenSystem&)>;

inline Buffer<double> minus(ConstVector x, ConstVector y) {
  Buffer<double> difference(x.begin(), x.end());
  add_scaled(-1, y, difference);
  return difference;
}

/// By a solver that is not ours. A floating body gets a balanced load, and 0 at its first node.
inline Buffer<double> plain_solution(const System& system) {
  Csr a = system.matrix;
  Buffer<double> b = system.rhs;
  Buffer<double> row_sums(b.size());
  multiply(a, Buffer<double>(b.size(), 1.0), row_sums);
  for (Index i = 0; i < a.rows; ++i) {
    if (std::abs(row_sums[i]) > 1e-12 * std::abs(CsrView(a).at(i, i))) return direct_solution(a, b);
  }
  const double mean = std::reduce(b.begin(), b.end()) / a.rows;
  for (double& value : b) value -= mean;
  for (Index k = a.start[0]; k < a.start[1]; ++k) a.value[k] = a.column[k] == 0 ? 1 : 0;
  b[0] = 0;
  return direct_solution(a, b);
}

struct Improved {
  Buffer<double> x{};
  Buffer<double> estimate{};
  Buffer<double> error{};
  Buffer<double> plain_error{};
  Statistics statistics{};

  [[nodiscard]] double gain() const { return norm(plain_error) / norm(error); }

  /// Empty where there is none of this name.
  [[nodiscard]] std::string fact(const std::string& name) const {
    for (const auto& known : statistics.composite) {
      if (known.first == name) return known.second;
    }
    return "";
  }

  [[nodiscard]] std::string warnings() const {
    std::string all;
    for (const std::string& warning : statistics.warnings) all += warning + '\n';
    return all;
  }
};

inline System system_of(const Mesh& mesh, fem::LinearSystem assembled,
                        const fem::ScalarField& exact) {
  return {std::move(assembled.matrix), std::move(assembled.rhs), mesh,
          fem::nodal_values(mesh, exact)};
}

inline CompositeProblem problem_of(const System& system, const Extras& extras = {}) {
  CompositeProblem problem({std::make_shared<Csr>(system.matrix),
                            std::make_shared<Mesh>(system.mesh), system.unknowns, system.rhs, 1});
  if (extras) extras(problem.change());
  return problem;
}

inline Improved improve(const System& system, const Settings& settings = {},
                        const Extras& extras = {}) {
  Solver solver;
  solver.options.threads = 1;
  for (const auto& setting : settings) set_option(solver.options, setting.first, setting.second);
  CompositeProblem problem = problem_of(system, extras);
  Improved result;
  result.x = result.estimate = Buffer<double>(system.rhs.size(), 0.0);
  EXPECT_TRUE(solve_composite(solver, problem, result.x, result.estimate))
      << solver.statistics().advice;
  result.statistics = solver.statistics();
  if (system.exact.empty()) return result;
  result.error = minus(result.x, system.exact);
  result.plain_error = minus(plain_solution(system), system.exact);
  return result;
}

/// The message of the refusal, or empty.
inline std::string refusal(const System& system, const Settings& settings = {},
                           const Extras& extras = {}) {
  try {
    improve(system, settings, extras);
  } catch (const Error& error) {
    EXPECT_EQ(error.fault(), Fault::refused) << error.what();
    return error.what();
  }
  return "";
}

/// The warning of a solve that must return the plain solution.
inline std::string reason_for_no_correction(const System& system, const Settings& settings = {}) {
  const Improved result = improve(system, settings);
  EXPECT_EQ(result.fact("form"), "plain");
  EXPECT_LT(largest_difference(result.x, plain_solution(system)), 1e-8 * max_norm(result.x));
  EXPECT_EQ(max_norm(result.estimate), 0);
  EXPECT_THAT(result.warnings(), HasSubstr("returned uncorrected"));
  return result.warnings();
}

inline System without_coordinates(System system) {
  system.mesh.coordinates = {};
  system.mesh.dimension = 0;
  return system;
}

inline bool is_identity_row(const Csr& a, Index row) {
  for (Index k = a.start[row]; k < a.start[row + 1]; ++k) {
    if (a.value[k] != (a.column[k] == row ? 1 : 0)) return false;
  }
  return true;
}

/// Dirichlet rows with this diagonal; as a penalty they also keep the rest of the row.
inline System with_dirichlet_diagonal(System system, double diagonal, bool as_penalty) {
  Csr& a = system.matrix;
  const Csr unconstrained = fem::assemble_scalar(system.mesh, {}).matrix;
  std::vector<Triplet> entries;
  for (Index row = 0; row < a.rows; ++row) {
    const bool fixed = is_identity_row(a, row);
    if (fixed) entries.push_back({row, row, diagonal});
    if (fixed) system.rhs[row] *= diagonal;
    const Csr& from = fixed ? unconstrained : a;
    for (Index k = from.start[row]; k < from.start[row + 1] && (as_penalty || !fixed); ++k) {
      entries.push_back({row, from.column[k], from.value[k]});
    }
  }
  a = csr_from_triplets(a.rows, a.rows, entries);
  return system;
}

/// Of a system with eliminated columns: its Dirichlet rows say 0, as if the values were added
/// later.
inline System with_hidden_values(System system) {
  for (Index row = 0; row < system.matrix.rows; ++row) {
    if (is_identity_row(system.matrix, row)) system.rhs[row] = system.exact[row] = 0;
  }
  return system;
}

/// Of a system with eliminated columns: only the free rows, and a map to them.
inline System with_dirichlet_removed(const System& system) {
  System reduced{{}, {}, system.mesh};
  Buffer<Index> kept;
  for (Index row = 0; row < system.matrix.rows; ++row) {
    const bool fixed = is_identity_row(system.matrix, row);
    reduced.unknowns.rows.push_back(fixed ? none : count_of(kept));
    if (fixed) continue;
    kept.push_back(row);
    reduced.rhs.push_back(system.rhs[row]);
    reduced.exact.push_back(system.exact[row]);
  }
  reduced.matrix = submatrix(system.matrix, kept, reduced.unknowns.rows, count_of(kept));
  return reduced;
}

}  // namespace acmg::test
