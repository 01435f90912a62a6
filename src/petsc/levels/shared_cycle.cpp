#include "petsc/levels/shared_cycle.hpp"

#include "linalg/vectors.hpp"

namespace acmg::petsc {

bool SharedCycle::choose_float() const {
  const MethodOptions& options = levels_.plan.options;
  if (options.precision != Precision::automatic) return options.precision == Precision::single;
  Hierarchy own;
  double on_patches = levels_.gathered.patch_stiffness();
  for (const SharedLevel& level : levels_.shared) {
    const Level& part = level.part.own();
    own.levels.push_back({part.matrix, part.magnitude, part.descent, {}, {}, 0, 0, {}, {}});
    if (level.descent && level.descent->seam->nodes.size() > 0)
      on_patches = std::max(on_patches, level.descent->seam->stiffness);
  }
  const Ranks& ranks = levels_.ranks();
  const double stiffness =
      ranks.max(std::max(own.estimate_stiffness(), levels_.gathered.estimate_stiffness()));
  on_patches = ranks.max(std::max(on_patches, own.patch_stiffness()));
  return suits_float(stiffness, on_patches, levels_.plan.scalar, options);
}

void SharedCycle::attach_smoothers(const MethodOptions& options) {
  levels_.plan.options = options;
  in_float_ = choose_float();
  const Descent* const first = levels_.shared.front().part.own().descent.get();
  const int sweep_factor = first != nullptr && first->plan ? first->plan->sweep_factor : 1;
  const bool is_symmetric = levels_.plan.symmetric && !levels_.plan.advective() &&
                            levels_.plan.prolongation != ProlongationKind::ideal;
  is_own_adjoint_ =
      is_symmetric && options.pre_sweeps == options.post_sweeps && options.symmetry != Choice::yes;
  for (SharedLevel& level : levels_.shared) {
    level.part.attach_smoother(options, is_symmetric, in_float_, sweep_factor);
    if (!level.descent) continue;
    const SweepOrder& order = *level.descent->order;
    level.columns = {SlicedVector(order, false, 1), SlicedVector(order, in_float_, 1), {}};
    unscaled_.resize(std::max(count_of(unscaled_), order.vector_length()), 0);
  }
  if (levels_.gathered.levels.empty()) return;
  MethodOptions alike = options;
  alike.precision = in_float_ ? Precision::single : Precision::full;
  gathered_.emplace(levels_.gathered.shared(), alike);
  gathered_b_.assign(gathered_->matrix().order().vector_length(), 0.0);
  gathered_x_ = gathered_b_;
}

double SharedCycle::bytes() const {
  double total = gathered_ ? gathered_->bytes() : 0;
  for (const SharedLevel& level : levels_.shared) total += level.part.own().bytes(in_float_);
  return total;
}

void SharedCycle::apply_from(Index level, ConstVector in, Vector out, bool transposed) {
  transposed &= !is_own_adjoint_;
  if (level < count_of(levels_.shared)) {
    RankLevel& part = levels_.shared[level].part;
    const double scale = part.load(in, transposed);
    visit(level, true, transposed);
    part.unload(scale, out);
  } else if (gathered_) {
    const SweepOrder& order = gathered_->matrix().order();
    for_each_unknown(order, [&](Index i, Index place) { gathered_b_[place] = in[i]; });
    solve_gathered(transposed);
    for_each_unknown(order, [&](Index i, Index place) { out[i] = gathered_x_[place]; });
  }
}

void SharedCycle::sweep(Index level, Direction direction, ConstVector in, Vector out,
                        bool transposed) {
  RankLevel& part = levels_.shared[level].part;
  const double scale = part.load(in, transposed);
  part.own().vectors.x.set_zero();
  const bool is_forward = (direction == Direction::forward) != transposed;
  part.sweep(is_forward ? Direction::forward : Direction::backward, transposed);
  part.unload(scale, out);
}

void SharedCycle::solve_gathered(bool transposed) {
  if (!gathered_) return;
  transposed ? gathered_->apply_transposed(gathered_b_, gathered_x_)
             : gathered_->apply(gathered_b_, gathered_x_);
}

void SharedCycle::visit(Index l, bool from_zero, bool transposed) {
  SharedLevel& level = levels_.shared[l];
  const bool has_residual = level.part.smooth_down(from_zero, transposed);
  if (level.descent) {
    if (!has_residual) level.part.find_residual(transposed);
    correct(l, transposed);
  }
  level.part.smooth_up(transposed);
}

void SharedCycle::correct(Index l, bool transposed) {
  SharedLevel& level = levels_.shared[l];
  Descent& descent = *level.descent->own;
  Transfer& left = descent.restriction ? *descent.restriction : descent.prolongation;
  LevelVectors& fine = level.part.own().vectors;
  Link& link = level.to_next.value();
  const SweepOrder& columns = *level.descent->order;
  const Vector copies = link.copies();
  const bool has_nodes = level.part.order().nodes > 0;

  if (has_nodes) {
    (transposed ? descent.prolongation : left)
        .restrict_to(unscaled_, level.columns.b, level.part.exponents(transposed), fine.residual);
  }
  for_each_unknown(columns, [&, b = level.columns.b.data<double>()](Index k, Index place) {
    copies[k] = b[place];
  });
  if (l + 1 < count_of(levels_.shared)) {
    RankLevel& next = levels_.shared[l + 1].part;
    LevelVectors& coarse = next.own().vectors;
    coarse.b.set_zero();
    coarse.b.visit([&](auto* b) { link.add_to(b, next.exponents(transposed)); });
    for (int c = 0; c < levels_.plan.options.cycle; ++c) visit(l + 1, c == 0, transposed);
    coarse.x.visit([&](const auto* x) { link.pull(x); });
  } else {
    fill(gathered_b_, 0);
    link.add_to(gathered_b_.data());
    solve_gathered(transposed);
    link.pull(gathered_x_.data());
  }
  level.columns.x.visit([&]<class Real>(Real* x) {
    for_each_unknown(columns,
                     [&](Index k, Index place) { x[place] = static_cast<Real>(copies[k]); });
  });
  if (has_nodes) (transposed ? left : descent.prolongation).add_prolonged(level.columns.x, fine.x);
}

}  // namespace acmg::petsc
