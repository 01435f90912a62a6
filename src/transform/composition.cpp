#include "transform/composition.hpp"

#include "analysis/block_thresholds.hpp"
#include "analysis/constraints.hpp"
#include "analysis/plan.hpp"
#include "analysis/sample.hpp"
#include "core/error.hpp"

namespace acmg {
namespace {

void check_hints(const Problem& problem) {
  const Index rows = problem.rows();
  if (!problem.fields.empty() && count_of(problem.fields) != rows) {
    fail(Fault::argument, "the fields are given for {} rows, but the matrix has {}",
         problem.fields.size(), rows);
  }
  if (problem.gradient && problem.gradient->matrix.rows != rows) {
    fail(Fault::argument,
         "the discrete gradient has {} rows, but the matrix has {}; it needs a row for each edge "
         "of the matrix, in the same order",
         problem.gradient->matrix.rows, rows);
  }
  if (problem.is_complex && (!problem.coarsenings.empty() || problem.subdomains.size() > 0))
    fail(Fault::argument, "prolongations and subdomains serve real matrices only");
}

/// Whether the hints tell of more than one nodal unknown.
bool is_system(const Problem& problem, const MethodOptions& options) {
  return problem.gradient || problem.near_nullspace || !problem.fields.empty() ||
         options.block_size > 1 || problem.unknowns.components > 1 ||
         (problem.mesh && problem.unknowns.empty() && problem.mesh->nodes < problem.rows());
}

bool has_extra_rows(const Problem& problem) {
  return problem.mesh && problem.unknowns.empty() && problem.mesh->nodes > 0 &&
         problem.rows() % problem.mesh->nodes != 0;
}

bool may_be_saddle_point(const Problem& problem) {
  return !problem.fields.empty() || problem.schur || has_extra_rows(problem) ||
         has_indefinite_diagonal(*problem.matrix);
}

}  // namespace

Composition choose_composition(const Problem& problem, const MethodOptions& options,
                               bool has_multipliers) {
  check_hints(problem);
  const CsrView& a = *problem.matrix;
  if (is_coarsest(options, 0, a.rows) || !problem.coarsenings.empty() ||
      options.preconditioner != PreconditionerKind::multigrid)
    return {};
  if (problem.is_complex) {
    const Phases phases =
        measure_phases({a}, problem.gradient ? &problem.gradient->matrix : nullptr);
    const bool takes_pairs = options.complex_method == ComplexMethod::automatic
                                 ? phases.wave_limit > 0 && !is_system(problem, options)
                                 : options.complex_method == ComplexMethod::pairs;
    return {takes_pairs ? Composition::single_hierarchy : Composition::complex_parts, {}, phases};
  }
  if (problem.gradient) return {Composition::edge_elements};
  if (!decide(options.saddle_point,
              [&] { return has_multipliers || may_be_saddle_point(problem); }))
    return {};
  const bool insists = options.saddle_point == Choice::yes;
  Buffer<char> is_constraint = find_constraint_rows(a, problem.fields, insists);
  if (!is_constraint.empty()) return {Composition::saddle_point, std::move(is_constraint)};
  if (!insists) return {};
  fail(Fault::option,
       "saddle_point is true, but the matrix shows no field of constraints; give a field for each "
       "row, or use auto");
}

bool still_holds(const Composition& composition, const CsrView& a, Problem problem,
                 const MethodOptions& options) {
  problem.matrix = Held<CsrView>(a);
  const Composition now = choose_composition(problem, options, true);
  constexpr double small_turn = 0.1;
  return now.kind == composition.kind && now.is_constraint == composition.is_constraint &&
         std::abs(now.phases.rotation - composition.phases.rotation) < small_turn;
}

bool outgrows_its_mesh(const Problem& problem) {
  return has_extra_rows(problem) &&
         (problem.gradient ||
          !find_constraint_rows(*problem.matrix, problem.fields, false).empty());
}

Problem without_hints(const Problem& problem) {
  Problem bare;
  bare.matrix = problem.matrix;
  bare.base = problem.base;
  if (problem.is_complex) bare.unknowns = {2, all_indices(problem.matrix->rows)};
  return bare;
}

Scaling balance_fields(const Csr& a, std::span<const char> is_constraint, bool forced) {
  // The squares of a constraint's row and column, each entry over its primal diagonal.
  struct Squares {
    double row = 0;
    double column = 0;
    double primal = 0;  ///< the largest of those diagonals
  };
  const auto squares_of = [&](Index i) {
    Squares sums;
    for (Offset k = a.start[i] + 1; k < a.start[i + 1]; ++k) {
      const Index j = a.column[k];
      const double own = std::abs(a.leading_diagonal(j));
      if (is_constraint[j] != 0 || own == 0) continue;
      const double back = CsrView(a).at(j, i);
      sums = {sums.row + a.value[k] / own * a.value[k], sums.column + back / own * back,
              std::max(sums.primal, own)};
    }
    return sums;
  };
  const Buffer<Index> rows = indices_where(a.rows, [&](Index i) { return is_constraint[i] != 0; });
  const auto is_unbalanced = [&](Index k) {
    const Squares sums = squares_of(rows[k]);
    const double size = std::sqrt(sums.row / sums.primal);
    return size < threshold::faint_constraints || size > threshold::loud_constraints;
  };
  if (!forced && sampled_share(count_of(rows), threshold::small_sample, is_unbalanced) < 0.5)
    return {};
  Scaling scaling{inverse_roots(diagonal(a)), {}};
  scaling.column = scaling.row;
  parallel_for(count_of(rows), [&](Index k) {
    const Squares sums = squares_of(rows[k]);
    if (sums.row == 0 || sums.column == 0) return;
    // A stabilisation or a compliance adds to the Schur complement.
    const double coupling = std::sqrt(sums.row) * std::sqrt(sums.column);
    const double growth = 1 + std::abs(a.leading_diagonal(rows[k])) / coupling;
    scaling.row[rows[k]] = 1 / std::sqrt(growth * sums.row);
    scaling.column[rows[k]] = 1 / std::sqrt(growth * sums.column);
  });
  return scaling;
}

}  // namespace acmg
