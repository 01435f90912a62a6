#include "multigrid/hierarchy.hpp"

#include <cmath>

#include "analysis/block_thresholds.hpp"
#include "analysis/phases.hpp"
#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"
#include "coarsening/near_nullspace.hpp"
#include "coarsening/seeded/upwinding.hpp"
#include "core/noise.hpp"
#include "linalg/fill.hpp"
#include "linalg/galerkin.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// A level while it is being made.
struct Scaffold {
  Csr matrix;
  Buffer<double> magnitude;
};

/// `r` is R^T. `step` is a CoarseningStep or a Descent.
Scaffold form_next_level(const Scaffold& fine, const Csr& p, const Csr& r, const auto& step) {
  const Csr& a = fine.matrix;
  TransposedView restriction(r);
  Scaffold coarse;
  coarse.magnitude = fine.magnitude.empty() ? coarse_magnitude(restriction, diagonal_magnitude(a))
                                            : coarse_magnitude(restriction, fine.magnitude);
  coarse.matrix = step.coarse_operator ? Csr(*step.coarse_operator)
                                       : galerkin_product(std::move(restriction), a, p);
  if (step.plan && step.plan->prolongation == ProlongationKind::advective)
    coarse.matrix = with_upwinding(std::move(coarse.matrix));
  return coarse;
}

Scaffold form_again(const Scaffold& fine, const Descent& descent) {
  const Csr p = descent.prolongation.to_csr();
  if (!descent.restriction) return form_next_level(fine, p, p, descent);
  return form_next_level(fine, p, descent.restriction->to_csr(), descent);
}

Scaffold form_first_time(const Scaffold& fine, const CoarseningStep& step) {
  const Csr blocks = step.prolongation.is_factored() ? step.prolongation.blocks() : Csr();
  const Csr& p = step.prolongation.is_factored() ? blocks : step.prolongation.weights;
  return form_next_level(fine, p, step.restriction.rows > 0 ? step.restriction : p, step);
}

Level finish_level(Scaffold scaffold, std::shared_ptr<const SweepOrder> order,
                   std::shared_ptr<Descent> descent, std::shared_ptr<const ReuseCriterion> reuse,
                   std::optional<SlicedMatrix> sliced = {}) {
  Level level;
  level.matrix =
      sliced ? std::move(*sliced)
             : SlicedMatrix(std::move(scaffold.matrix), std::move(order), scaffold.magnitude);
  level.magnitude = std::move(scaffold.magnitude);
  level.descent = std::move(descent);
  level.reuse = std::move(reuse);
  return level;
}

/// Whether a small coarse level of a system is so thin that its factors cost less than the levels
/// below it would, whose blocks fill in.
bool is_cheaper_to_factor(const Csr& a, const Plan& plan) {
  const double size = a.block.height;
  // A size that the caller has named is kept to.
  const int usual = MethodOptions().coarse_size;
  if (size == 1 || plan.options.coarse_size != usual ||
      a.scalar_rows() > threshold::stalled_direct_size * usual)
    return false;
  const FactorCost of_nodes = estimate_factor_cost(a, plan.symmetric);
  return of_nodes.entries <= threshold::thin_level_fill * a.entries() &&
         size * of_nodes.flops <= threshold::thin_level_flops * a.entries();
}

bool ends_for_waves(const Csr& a, const Table& modes, double limit, double finest_values) {
  return limit > 0 && misses_the_waves(a, modes, limit) &&
         std::pow(a.block.height, 3) * estimate_factor_cost(a, false).flops <=
             threshold::wave_level_flops * finest_values;
}

void factor_coarsest(Hierarchy& hierarchy, PhaseTimer& timer) {
  hierarchy.coarsest.emplace(hierarchy.smoother_inputs(count_of(hierarchy.levels) - 1, false, {}));
  timer.lap("coarsest level");
}

}  // namespace

bool has_new_ties(const SlicedMatrix& before, const Csr& now) {
  const Buffer<double> old = before.order().to_nodes(before.diagonal());
  const auto growth = [&](Index i) { return old[i] != 0 ? now.leading_diagonal(i) / old[i] : 0; };
  std::vector<double> usual;
  for (const Index i : sample_indices(count_of(old), threshold::small_sample)) {
    if (old[i] != 0) usual.push_back(growth(i));
  }
  std::ranges::sort(usual);
  return !usual.empty() && parallel_max(count_of(old), growth) >
                               threshold::tied_diagonal * std::abs(usual[usual.size() / 2]);
}

PatchedStep take_step(const LevelToCoarsen& level, bool is_on_the_mesh, const Plan& plan,
                      std::span<Coarsening* const>& coarsenings, PhaseTimer& timer) {
  const bool may_have_patches = plan.patches != Choice::no && is_on_the_mesh;
  const Buffer<double> stiffness =
      may_have_patches ? node_stiffness(level.matrix, level.modes, plan.translations)
                       : Buffer<double>();
  std::optional<CoarseningStep> step;
  while (!step && !coarsenings.empty()) {
    step = coarsenings.front()->next(level);
    if (!step) coarsenings = coarsenings.subspan(1);
  }
  timer.lap("prolongation");
  if (!step || !may_have_patches) return {std::move(step), nullptr};
  std::shared_ptr<const Patches> patches =
      find_patches({level.matrix, level.magnitude, plan.symmetric, step->coarse_modes.columns,
                    step->aggregates.nearest_root, count_of(step->aggregates.roots), stiffness,
                    step->clusters, level.team, step->next_team()},
                   plan.patches);
  if (patches->cover_the_level && patches->softness < threshold::yielding_pivot)
    coarsenings.front()->soften(level, *step);
  timer.lap("smoothers");
  return {std::move(step), std::move(patches)};
}

Hierarchy build_hierarchy(Csr a, Table modes, const Plan& plan,
                          std::span<Coarsening* const> coarsenings, const Log& log,
                          PhaseTimer& timer, Stage first) {
  const MethodOptions& options = plan.options;
  Hierarchy hierarchy;
  hierarchy.symmetric = plan.symmetric;
  const std::int64_t finest_rows = a.scalar_rows();
  const auto finest_values = static_cast<double>(a.value.size());
  Scaffold level{std::move(a), std::move(first.magnitude)};
  bool is_on_the_mesh = first.is_on_the_mesh;
  std::shared_ptr<const SweepOrder> order;
  for (int depth = first.depth;; ++depth) {
    log.progress("setup", 1 - std::pow(0.25, depth + 0.25));
    const std::int64_t nodes = level.matrix.rows;
    const Index rows = level.matrix.scalar_rows();
    // The subdomains of a Schwarz method are the nodes of some level.
    const bool needs_larger_subdomains = options.preconditioner != PreconditionerKind::multigrid &&
                                         nodes > 1 && nodes * options.subdomain_size > finest_rows;
    const bool is_small =
        !needs_larger_subdomains &&
        (rows <= options.coarse_size || (depth > 0 && is_cheaper_to_factor(level.matrix, plan)));
    const bool is_last =
        depth + 1 >= options.max_levels || nodes == 0 ||
        (depth > 0 && ends_for_waves(level.matrix, modes, plan.wave_limit, finest_values));
    PatchedStep taken = is_last ? PatchedStep()
                                : take_step({level.matrix, modes, level.magnitude, depth, is_small},
                                            is_on_the_mesh, plan, coarsenings, timer);
    std::optional<CoarseningStep>& step = taken.step;
    // A level that will not coarsen is one that its diagonal dominates, and smoothing solves it.
    const bool direct = !step && (is_last || rows <= std::int64_t{threshold::stalled_direct_size} *
                                                         options.coarse_size);
    const bool follows_values = step ? step->plan.has_value() : !direct;
    auto reuse = follows_values ? std::make_shared<ReuseCriterion>(level.matrix) : nullptr;
    Scaffold next = step ? form_first_time(level, *step) : Scaffold();
    timer.lap("coarse operators");

    if (!order) order = std::make_shared<SweepOrder>(order_for_sweeps(level.matrix));
    std::shared_ptr<const SweepOrder> next_order;
    std::shared_ptr<Descent> descent;
    if (step) {
      next_order = std::make_shared<SweepOrder>(order_for_sweeps(next.matrix));
      timer.lap("sweep order");
      descent = std::make_shared<Descent>(
          Descent{Transfer(std::move(step->prolongation), order, next_order), std::nullopt,
                  std::move(step->aggregates), std::move(step->coarse_operator), step->plan,
                  std::move(taken.patches), step->clusters.size(), step->keeps_vertices});
      is_on_the_mesh = descent->clusters > 0 || descent->keeps_vertices;
      if (step->restriction.rows > 0)
        descent->restriction.emplace(Prolongation{std::move(step->restriction), 1, {}, {}}, order,
                                     next_order);
      modes = std::move(step->coarse_modes);
      timer.lap("restriction");
    }
    hierarchy.levels.push_back(finish_level(std::exchange(level, std::move(next)),
                                            std::exchange(order, next_order), std::move(descent),
                                            std::move(reuse)));
    timer.lap("slicing");
    if (direct) factor_coarsest(hierarchy, timer);
    if (!step) return hierarchy;
  }
}

Hierarchy single_level(Csr a, bool symmetric) {
  Hierarchy hierarchy;
  hierarchy.symmetric = symmetric;
  auto order = std::make_shared<SweepOrder>(order_for_sweeps(a));
  hierarchy.levels.push_back(finish_level({std::move(a), {}}, std::move(order), {}, {}));
  return hierarchy;
}

std::optional<Hierarchy> with_new_values(const Hierarchy& old, Csr a,
                                         std::optional<SlicedMatrix> sliced, bool symmetric,
                                         bool may_outgrow, const Log& log, PhaseTimer& timer,
                                         Buffer<double> magnitude) {
  Hierarchy hierarchy;
  hierarchy.symmetric = symmetric;
  if (may_outgrow && old.levels.front().patches() != nullptr &&
      has_new_ties(old.levels.front().matrix, a))
    return std::nullopt;
  Scaffold level{std::move(a), std::move(magnitude)};
  for (const Level& before : old.levels) {
    log.progress("update", 1 - std::pow(0.25, count_of(hierarchy.levels) + 0.25));
    if (may_outgrow && before.reuse && before.reuse->needs_rebuild(level.matrix))
      return std::nullopt;
    Scaffold next = before.descent ? form_again(level, *before.descent) : Scaffold();
    timer.lap("coarse operators");
    hierarchy.levels.push_back(finish_level(std::exchange(level, std::move(next)),
                                            before.matrix.shared_order(), before.descent,
                                            before.reuse, std::exchange(sliced, {})));
    timer.lap("slicing");
  }
  if (old.coarsest) factor_coarsest(hierarchy, timer);
  return hierarchy;
}

double Level::bytes(bool in_float) const {
  // Besides 12 passes over its vectors, each sweep reads the inverse diagonal.
  const int sweeps = pre_sweeps + post_sweeps;
  return sweeps * (matrix.bytes(in_float) + (smoother ? smoother->own_bytes() : 0)) +
         (descent ? 2 * descent->prolongation.bytes() : 0) +
         (in_float ? 4.0 : 8.0) * (12 + sweeps * matrix.block_size()) *
             matrix.order().vector_length();
}

Level Level::adjoint() const {
  Level made;
  made.matrix = matrix.transposed(magnitude);
  made.descent = descent;
  if (smoother) made.use(smoother->adjoint(matrix, made.matrix), post_sweeps, pre_sweeps);
  return made;
}

bool Hierarchy::galerkin() const {
  return std::ranges::none_of(
      levels, [](const Level& level) { return level.descent && level.descent->restriction; });
}

Hierarchy Hierarchy::shared() const {
  Hierarchy made{{}, symmetric, coarsest, lag};
  for (const Level& level : levels) {
    made.levels.push_back({level.matrix,
                           level.magnitude,
                           level.descent,
                           level.reuse,
                           level.smoother,
                           level.pre_sweeps,
                           level.post_sweeps,
                           {},
                           {}});
  }
  return made;
}

SmootherInputs Hierarchy::smoother_inputs(Index level, bool in_float,
                                          const MethodOptions& options) const {
  return {levels[level].matrix,
          levels[level].magnitude,
          symmetric && galerkin(),
          in_float,
          options,
          {},
          {}};
}

Csr Hierarchy::level_matrix(Index level) const {
  Scaffold formed{levels.front().matrix.to_csr(), {}};
  for (Index l = 0; l < level; ++l) formed = form_again(formed, *levels[l].descent);
  return std::move(formed.matrix);
}

double Hierarchy::patch_stiffness() const {
  double stiffness = 1;
  for (const Level& level : levels) {
    if (level.patch_count() > 0) stiffness = std::max(stiffness, level.patches()->stiffness);
  }
  return stiffness;
}

double Hierarchy::estimate_stiffness() const {
  double stiffness = 1;
  Buffer<double> magnitude;
  for (const Level& level : levels) {
    const int size = level.matrix.block_size();
    if (level.descent && level.magnitude.empty() && size == 1) continue;
    const Buffer<double> blocks = level.matrix.diagonal_blocks();
    const Buffer<double> inverse = invert_blocks(blocks, size, level.magnitude);
    const auto on_diagonal = [size](Index i) {
      return static_cast<std::size_t>(i) * size + i % size;
    };
    magnitude = tabulate<double>(level.matrix.unknowns(), [&](Index i) {
      return level.magnitude.empty() ? std::abs(blocks[on_diagonal(i)]) : level.magnitude[i];
    });
    // A stiff inclusion may have shrunk to one node on any level. And the inverse of a block
    // magnifies rounding in the matrix by the whole of its condition number, not by the root.
    stiffness = std::max(
        stiffness, parallel_max(count_of(magnitude), [&](Index i) {
          const double condition = blocks[on_diagonal(i)] * inverse[on_diagonal(i)];
          return std::max(std::abs(magnitude[i] * inverse[on_diagonal(i)]), condition * condition);
        }));
  }
  if (!coarsest) return stiffness;

  Buffer<double> x = tabulate<double>(count_of(magnitude), [](Index i) { return 1 + noise(i); });
  double growth = 0;
  for (int step = 0; step < 3 && max_norm(x) > 0; ++step) {
    assign_scaled(1 / max_norm(x), x, x);
    scale_entries(magnitude, x);
    coarsest->factors().apply(x, x);
    growth = max_norm(x);
  }
  return std::max(stiffness, growth);
}

}  // namespace acmg
