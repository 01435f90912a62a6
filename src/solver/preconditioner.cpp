#include "solver/preconditioner.hpp"

#include "core/parallel.hpp"
#include "hierarchy/given_steps.hpp"
#include "hierarchy/schwarz_methods.hpp"
#include "hierarchy/smoothers.hpp"
#include "solver/inner_inputs.hpp"
#include "system/nodes.hpp"
#include "system/symmetry.hpp"

namespace acmg {
namespace {

/// Without coarse levels there is nothing to divide by the diagonal for.
bool is_solved_directly(const Csr& inner_matrix, const Options& options) {
  return inner_matrix.scalar_rows() <= options.coarse_size || options.max_levels == 1;
}

void check_diagonal(const Csr& inner_matrix, const Numbering& numbering, int base) {
  const int size = numbering.block_size();
  parallel_for(inner_matrix.rows, [&](Index node) {
    for (int c = 0; c < size; ++c) {
      if (inner_matrix.block_at(inner_matrix.start[node])[c * (size + 1)] != 0) continue;
      const Index row = numbering.outer_row()[node * size + c];
      if (row == none) continue;
      fail(
          Fault::matrix,
          "row {} has a zero diagonal, as in a saddle-point system, which multigrid cannot smooth; "
          "precondition its definite block alone, or raise coarse_size to solve it directly",
          row + base);
    }
  });
}

}  // namespace

Preconditioner::Preconditioner(Problem problem, const Options& options, const Log& log,
                               PhaseTimer& timer)
    : problem_(std::move(problem)), options_(options) {
  const Csr& a = *problem_.matrix;
  check_chain(problem_.coarsenings, a.rows);
  log.progress("setup", 0);

  // Given prolongations speak of rows, so then each row is a node.
  const bool given = !problem_.coarsenings.empty();
  const UnknownMap nodes =
      group_rows(a, problem_.mesh.get(), problem_.unknowns, options.block_size, problem_.base);
  FinestLevel finest;
  reduction_.emplace(a, given ? UnknownMap() : nodes, finest.matrix, timer);
  const Numbering& numbering = reduction_->numbering();
  if (!is_solved_directly(finest.matrix, options))
    check_diagonal(finest.matrix, numbering, problem_.base);
  finest.symmetric = is_symmetric(finest.matrix);
  finest.modes = inner_modes(problem_, numbering);
  mode_count_ = finest.modes.columns;
  timer.lap("detection");

  const std::vector<Coarsening> chain =
      given ? std::vector<Coarsening>()
            : mesh_chain(problem_, options, numbering, finest.matrix, finest.modes);
  finest.chain = given ? problem_.coarsenings : chain;
  finest.mesh = given && !nodes.empty() ? nullptr : problem_.mesh.get();
  finest.inner_node = numbering.inner_node();
  if (!chain.empty()) timer.lap("macroelements");
  hierarchy_ = build_hierarchy(std::move(finest), options, log, timer);
  for (const Level& level : hierarchy_.levels) samples_.emplace_back(level.matrix);

  make_method();
  inner_in_.resize(reduction_->inner_size());
  inner_out_.resize(reduction_->inner_size());
  timer.lap("smoothers");
  log.progress("setup", 1);
}

bool Preconditioner::update(const std::shared_ptr<const Csr>& matrix, const Log& log,
                            PhaseTimer& timer) {
  const auto has_own_operator = [](const Coarsening& step) {
    return step.coarse_operator.has_value();
  };
  if (std::ranges::any_of(problem_.coarsenings, has_own_operator)) return false;

  half_updated_ = true;
  Csr& inner = hierarchy_.levels.front().matrix;
  if (!reduction_->refresh(*matrix, inner)) return false;
  timer.lap("renumbering");
  if (!is_solved_directly(inner, options_))
    check_diagonal(inner, reduction_->numbering(), problem_.base);
  hierarchy_.symmetric = is_symmetric(inner);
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
  problem_.matrix = matrix;
  half_updated_ = false;
  return true;
}

void Preconditioner::restore() {
  if (!half_updated_) return;
  PhaseTimer unused;
  update(problem_.matrix, {}, unused);
}

void Preconditioner::apply(ConstVector r, Vector z) {
  reduction_->gather(r, inner_in_);
  // With penalties alone, lifting would cost the preconditioner its symmetry.
  if (reduction_->keeps_columns()) reduction_->lift(r, inner_in_);
  inner().apply(inner_in_, inner_out_);
  reduction_->scatter(inner_out_, r, z);
}

void Preconditioner::apply_transposed(ConstVector r, Vector z) {
  reduction_->gather(r, inner_in_);
  if (hierarchy_.symmetric && suits_cg()) {
    inner().apply(inner_in_, inner_out_);
  } else {
    inner().apply_transposed(inner_in_, inner_out_);
  }
  reduction_->scatter(inner_out_, r, z);
  if (reduction_->keeps_columns()) reduction_->lift_transposed(inner_out_, z);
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
  cycle_ = make_cycle<double>(hierarchy_.levels,
                              {options_.cycle, options_.pre_sweeps, options_.post_sweeps});
  in_float_ = false;
  return true;
}

void Preconditioner::make_method() {
  const Lists subdomains = inner_subdomains(problem_, reduction_->numbering());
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
  const CycleShape shape{options_.cycle, options_.pre_sweeps, options_.post_sweeps};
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

bool Preconditioner::float_will_do() const {
  if (options_.precision != Precision::automatic) return options_.precision == Precision::single;
  // Rounding a smooth vector to float changes its energy norm by 6e-8 sqrt(stiffness).
  const double most_stiffness = 1e11;
  return estimate_stiffness(hierarchy_) < most_stiffness;
}

}  // namespace acmg
