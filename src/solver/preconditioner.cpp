#include "solver/preconditioner.hpp"

#include "coarsening/given/given_steps.hpp"
#include "core/parallel.hpp"
#include "multigrid/schwarz_methods.hpp"
#include "multigrid/smoothers.hpp"
#include "transform/inner_inputs.hpp"

namespace acmg {

Preconditioner::Preconditioner(Problem problem, const Options& options, const Log& log,
                               PhaseTimer& timer)
    : problem_(std::move(problem)), options_(options) {
  const Csr& a = *problem_.matrix;
  check_chain(problem_.coarsenings, a.rows);
  log.progress("setup", 0);

  Prepared prepared = prepare(problem_, options, log, timer);
  transform_.emplace(std::move(prepared.reduction), std::move(prepared.scaling));
  symmetry_ = prepared.symmetry;
  findings_ = std::move(prepared.findings);
  FinestLevel finest;
  finest.matrix = std::move(prepared.matrix);
  finest.symmetric = symmetry_.symmetric;
  finest.modes = std::move(prepared.modes);

  const Numbering& numbering = reduction().numbering();
  const bool given = !problem_.coarsenings.empty();
  std::vector<GivenLevel> chain = std::move(prepared.chain);
  if (!given && chain.empty())
    chain = mesh_chain(problem_, options, numbering, finest.matrix, finest.modes);
  finest.chain = given ? problem_.coarsenings : chain;
  finest.mesh = given && findings_.has_nodes ? nullptr : problem_.mesh.get();
  finest.inner_node = numbering.inner_node();
  if (!chain.empty()) timer.lap("macroelements");
  hierarchy_ = build_hierarchy(std::move(finest), options, log, timer);
  for (const Level& level : hierarchy_.levels) samples_.emplace_back(level.matrix);

  make_method();
  timer.lap("smoothers");
  transform_->learn(a, hierarchy_, inner(), symmetry_.symmetric && suits_cg());
  timer.lap("detection");
  log.progress("setup", 1);
}

bool Preconditioner::update(const std::shared_ptr<const Csr>& matrix, const Log& log,
                            PhaseTimer& timer) {
  const auto has_own_operator = [](const GivenLevel& step) {
    return step.coarse_operator.has_value();
  };
  if (std::ranges::any_of(problem_.coarsenings, has_own_operator)) return false;

  half_updated_ = true;
  Csr& inner = hierarchy_.levels.front().matrix;
  if (!transform_->refresh(*matrix, inner)) return false;
  timer.lap("renumbering");
  const Symmetry symmetry = examine_symmetry(inner);
  if (matrix != problem_.matrix && is_of_another_kind(symmetry)) return false;
  hierarchy_.symmetric = symmetry.symmetric;
  timer.lap("detection");

  // A directly solved level has no prolongation to outgrow, and given ones are not ours to change.
  const auto has_drifted = [&](Index l) {
    const Level& level = hierarchy_.levels[l];
    return matrix != problem_.matrix && l >= hierarchy_.given_levels && !level.direct_solver &&
           samples_[l].has_drifted(level.matrix);
  };
  if (has_drifted(0)) return false;
  refresh_hierarchy(hierarchy_, log, timer);
  for (Index l = 1; l < count_of(samples_); ++l) {
    if (has_drifted(l)) return false;
  }
  refresh_method();
  timer.lap("smoothers");
  transform_->learn(*matrix, hierarchy_, this->inner(), symmetry.symmetric && suits_cg());
  symmetry_ = symmetry;
  return true;
}

void Preconditioner::commit(std::shared_ptr<const Csr> matrix) noexcept {
  problem_.matrix = std::move(matrix);
  half_updated_ = false;
}

/// Whether new values need a preparation of their own: for zero diagonals, or for other units.
bool Preconditioner::is_of_another_kind(const Symmetry& symmetry) const {
  if (is_solved_directly(inner_matrix(), options_)) return false;
  if (symmetry.nonzero_diagonals() != symmetry_.nonzero_diagonals()) return true;
  if (symmetry.symmetric != symmetry_.symmetric && !transform_->scaling().empty()) return true;
  return !findings_.odd_sums && has_odd_sums(inner_matrix(), symmetry);
}

void Preconditioner::restore() {
  if (!half_updated_) return;
  PhaseTimer unused;
  update(problem_.matrix, {}, unused);
  half_updated_ = false;
}

void Preconditioner::apply(ConstVector r, Vector z) {
  transform_->apply(inner(), r, z);
}

void Preconditioner::apply_transposed(ConstVector r, Vector z) {
  transform_->apply_transposed(inner(), hierarchy_.symmetric && suits_cg(), r, z);
}

Operator& Preconditioner::inner() const {
  if (cycle_) return *cycle_;
  return schwarz_ ? *schwarz_ : *hierarchy_.coarsest;
}

bool Preconditioner::suits_cg() const {
  if (schwarz_)
    return options_.preconditioner != PreconditionerKind::multiplicative_schwarz ||
           options_.symmetric_schwarz;
  return !cycle_ || (options_.pre_sweeps == options_.post_sweeps &&
                     options_.cycle != CycleShape::f_cycle && hierarchy_.galerkin);
}

bool Preconditioner::raise_precision() {
  if (!runs_in_float() || options_.precision == Precision::single) return false;
  cycle_ = make_cycle<double>(hierarchy_.levels, cycle_shape());
  in_float_ = false;
  return true;
}

void Preconditioner::make_method() {
  const Lists subdomains = inner_subdomains(problem_, reduction().numbering());
  if (inner_matrix().rows == 0) return;
  if (options_.preconditioner != PreconditionerKind::multigrid) {
    schwarz_ = make_schwarz_method(hierarchy_, options_, subdomains);
    return;
  }
  if (hierarchy_.levels.front().direct_solver) return;
  if (options_.pre_sweeps + options_.post_sweeps == 0) {
    fail(Fault::option, "pre_sweeps and post_sweeps are both 0; a cycle needs at least one sweep");
  }
  attach_smoothers(hierarchy_, options_);
  const CycleShape shape = cycle_shape();
  in_float_ = float_will_do();
  cycle_ = in_float_ ? make_cycle<float>(hierarchy_.levels, shape)
                     : make_cycle<double>(hierarchy_.levels, shape);
}

void Preconditioner::refresh_method() {
  if (cycle_ && options_.smoother == SmootherKind::gauss_seidel && in_float_ == float_will_do()) {
    cycle_->refresh();
  } else {
    cycle_.reset();
    make_method();
  }
}

CycleShape Preconditioner::cycle_shape() const {
  return {options_.cycle, options_.pre_sweeps, options_.post_sweeps};
}

bool Preconditioner::float_will_do() const {
  if (options_.precision != Precision::automatic) return options_.precision == Precision::single;
  // Rounding a smooth vector to float changes its energy norm by 6e-8 sqrt(stiffness).
  const double most_stiffness = 1e11;
  return estimate_stiffness(hierarchy_) < most_stiffness;
}

}  // namespace acmg
