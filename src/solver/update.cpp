// The members of Preconditioner that take new values.
#include <numeric>

#include "analysis/sample.hpp"
#include "multigrid/lag.hpp"
#include "solver/preconditioner.hpp"

namespace acmg {

std::unique_ptr<Preconditioner> Preconditioner::updated(const CsrView& a, Allowance allowed,
                                                        const Log& log, PhaseTimer& timer) {
  check_same_pattern(a);
  const auto has_own_operator = [](const Level& level) {
    return level.descent && level.descent->coarse_operator;
  };
  if (decide(options().rebuild, [&] { return !allowed.keeps_prolongations; }) ||
      std::ranges::any_of(hierarchy().levels, has_own_operator))
    return nullptr;
  const DirichletRows& before = transform_->reduction().dirichlet;
  DirichletRows dirichlet = find_dirichlet_rows(
      a, options().dirichlet_rows,
      {before.border, before.dependent.empty() ? Buffer<Index>() : find_dependent_rows(a)});
  if (dirichlet.rows != before.rows || dirichlet.border != before.border) return nullptr;
  if (composition() && !still_holds(composition(), a, settled_->problem, options())) return nullptr;
  Reduction reduction(a, std::move(dirichlet), transform_->reduction().lifted_rows);
  timer.lap("detection");

  std::unique_ptr<Preconditioner> next(new Preconditioner());
  next->settled_ = settled_;
  next->workspace_ = workspace_;
  next->traits_ = traits_;
  std::optional<SlicedMatrix> finest;
  if (const std::optional<double> factor = factor_for_lagging(a, allowed.drift)) {
    const Numbering& numbering = transform_->space()->numbering;
    finest.emplace(cycle_->matrix(),
                   NewValues{a, numbering.user_row, numbering.reduced_row, transform_->scaling()});
    timer.lap("slicing");
    log.progress("update", 0.25);
    next->cycle_ = on_lagged_levels(*finest, *factor, allowed.drift, *cycle_, options());
  }
  if (!next->cycle_) {
    Csr reduced = reduced_values(a);
    timer.lap("renumbering");
    analyze(reduced, {}, options().symmetry, next->traits_);
    if (!composition() &&
        needs_another_plan(settled_->findings.plan, !transform_->scaling().empty(),
                           settled_->traits, next->traits_))
      return nullptr;
    timer.lap("detection");
    std::optional<Hierarchy> levels =
        with_new_values(hierarchy(), std::move(reduced), std::move(finest), next->traits_.symmetric,
                        options().rebuild == Choice::automatic, log, timer);
    if (!levels) return nullptr;
    if (composition()) {
      Problem problem = settled_->problem;
      problem.matrix = Held<CsrView>(a);
      next->compose(std::move(*levels), problem, settled_->findings, *transform_->space(), blocks_,
                    allowed, log.within("update", 0.5));
    } else {
      next->cycle_.emplace(std::move(*levels), options(), settled_->subdomains,
                           log.within("update", 1));
    }
  }
  timer.lap("smoothers");
  // Beside a support, P does not hold the constant, which may be a null vector once that is gone.
  if (is_multigrid() && !composition() && options().null_space_detection &&
      next->cycle_->matrix().leaking_rows(threshold::lost_leak) < settled_->leaking_rows)
    return nullptr;
  next->transform_.emplace(a, std::move(reduction), transform_->space(), *next->cycle_,
                           options().null_space_detection);
  return next;
}

Csr Preconditioner::reduced_values(const CsrView& a) const {
  const Numbering numbering = numbering_by_nodes();
  Csr reduced = reduce_matrix(a, numbering,
                              numbering.rows_are_nodes()
                                  ? FreeRows(a, transform_->reduction().dirichlet).lengths
                                  : Buffer<Index>());
  const SweepOrder& order = cycle_->matrix().order();
  const Scaling& scaling = transform_->scaling();
  Scaling{order.to_nodes(scaling.row), order.to_nodes(scaling.column)}.apply_to(reduced);
  return reduced;
}

/// The multiple of the old matrix that `a` is near, as far as a sample of the diagonal can tell.
std::optional<double> Preconditioner::factor_for_lagging(const CsrView& a,
                                                         double most_drift) const {
  // The coarse levels decide what the null space is.
  if (!is_multigrid() || hierarchy().levels.size() == 1 || transform_->nullity() > 0)
    return std::nullopt;
  const UserMatrix old = user_matrix();
  double least = INFINITY;
  double most = 0;
  for (const Index i : sample_indices(a.rows, threshold::small_sample)) {
    if (old.numbering.reduced_row[i] == none) continue;
    old.for_each_entry(i, [&](Index j, double value) {
      if (j != i) return;
      least = std::min(least, a.at(i, i) / value);
      most = std::max(most, a.at(i, i) / value);
    });
  }
  const double factor = std::midpoint(least, most);
  const double drift = hierarchy().lag.drift + most / factor - 1;
  return 0 < least && least <= most && drift <= most_drift ? std::optional(factor) : std::nullopt;
}

void Preconditioner::check_same_pattern(const CsrView& a) const {
  const Index rows = user_matrix().rows();
  const int parts = settled_->problem.is_complex ? 2 : 1;
  if (a.rows != rows || a.columns != rows) {
    fail(Fault::matrix,
         "the matrix has {} rows, but the setup had {}; an update needs the same pattern",
         a.rows / parts, rows / parts);
  }
  if (pattern_hash(a) == settled_->pattern) return;
  parallel_for(rows, [&, old = user_matrix()](Index i) {
    Index unmatched = a.length(i);
    bool lost = false;
    old.for_each_entry(i, [&](Index j, double) {
      lost |= a.find(i, j) == none;
      --unmatched;
    });
    if (!lost && unmatched == 0) return;
    fail(Fault::matrix,
         "the pattern of row {} has changed since the setup; keep its zeros as entries, or set up "
         "again",
         i / parts + settled_->problem.base);
  });
}

}  // namespace acmg
