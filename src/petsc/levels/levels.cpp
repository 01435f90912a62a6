#include "petsc/levels/levels.hpp"

#include "coarsening/clusters/clusters.hpp"
#include "coarsening/ideal/ideal.hpp"
#include "coarsening/pressure/pressure.hpp"
#include "coarsening/seeded/seeded.hpp"
#include "coarsening/seeded/upwinding.hpp"
#include "linalg/galerkin.hpp"

namespace acmg::petsc {
namespace {

/// Each rank multiplies its own rows of R^T and A, and sends on the coarse rows that others hold.
LevelPart form_next_level(const LevelPart& fine, const Csr& p, const Csr& r,
                          const std::optional<LevelPlan>& plan, const RankTeam& columns,
                          const Ownership& next) {
  const Ranks& ranks = columns.ranks();
  const Csr& a = fine.matrix;
  const int size = p.block.width;
  TransposedView restriction(r, fine.team->own_nodes());
  const Buffer<double> own_terms = fine.magnitude.empty()
                                       ? coarse_magnitude(restriction, diagonal_magnitude(a))
                                       : coarse_magnitude(restriction, fine.magnitude);
  Shard sum =
      sum_rows(ranks, galerkin_product(std::move(restriction), a, p), columns.numbers(), next);
  LevelPart coarse = with_ghost_rows(ranks, std::move(sum), coarse_ghost_layers);
  coarse.magnitude.assign(std::size_t{1} * next.count() * size, 0.0);
  StarForest(ranks, next, columns.numbers()).add(own_terms.data(), coarse.magnitude.data(), size);
  coarse.team->extend(coarse.magnitude, size);
  if (plan && plan->prolongation == ProlongationKind::advective)
    coarse.matrix = with_upwinding(std::move(coarse.matrix));
  return coarse;
}

LevelPart form_again(const LevelPart& fine, const SharedDescent& descent) {
  const Descent& own = *descent.own;
  Csr p = own.prolongation.to_csr();
  append_rows(p, descent.ghost_rows);
  const Csr r = own.restriction ? own.restriction->to_csr() : Csr();
  return form_next_level(fine, p, own.restriction ? r : p, own.plan, *descent.columns,
                         descent.next);
}

void link_levels(SharedLevels& levels) {
  for (Index l = 0; l < count_of(levels.shared); ++l) {
    SharedLevel& level = levels.shared[l];
    if (!level.descent) continue;
    level.to_next.emplace(levels.ranks(), level.descent->next, level.descent->used_columns,
                          *levels.order_below(l));
  }
}

class LevelBuilder {
 public:
  LevelBuilder(Table modes, Table positions, const Plan& plan, double rows_per_rank)
      : made_{plan, {}, {}},
        rows_per_rank_(rows_per_rank),
        modes_(std::move(modes)),
        positions_(std::move(positions)) {}

  SharedLevels build(LevelPart level) {
    const Ranks ranks = level.team->ranks();
    while (group_ < ranks.count()) {
      std::optional<LevelPart> next = add_level(std::move(level));
      if (!next) break;
      level = std::move(*next);
      ++depth_;
      if (group_ < ranks.count() || level.matrix.rows == 0) continue;
      made_.gathered =
          build_hierarchy(std::move(level.matrix), std::move(modes_), made_.plan, coarsenings_, {},
                          timer_, {std::move(level.magnitude), depth_, is_on_the_mesh_});
    }
    link_levels(made_);
    return std::move(made_);
  }

 private:
  /// Returns the next, unless this one will not coarsen.
  std::optional<LevelPart> add_level(LevelPart level) {
    const RankTeam& team = *level.team;
    auto reuse = std::make_shared<ReuseCriterion>(level.matrix);
    PatchedStep taken = take_step({level.matrix, modes_, level.magnitude, depth_, false, team},
                                  is_on_the_mesh_, made_.plan, coarsenings_, timer_);
    if (!taken.step) {
      made_.shared.push_back({RankLevel(std::move(level), {}, nullptr), nullptr});
      made_.shared.back().part.own().reuse = std::move(reuse);
      return std::nullopt;
    }
    CoarseningStep& step = *taken.step;
    const SplitPatches patches = taken.patches ? split_patches(level, *taken.patches)
                                               : SplitPatches{nullptr, std::make_shared<Patches>()};
    const SharedTeam columns =
        step.coarse_team ? std::static_pointer_cast<const RankTeam>(step.coarse_team) : level.team;
    const bool has_restriction = team.any(step.restriction.rows > 0);
    const int size = std::max(step.coarse_modes.columns, 1);
    auto descent = std::make_shared<SharedDescent>(
        SharedDescent{nullptr,
                      {},
                      patches.seam,
                      columns,
                      {},
                      plain_order(columns->nodes(), size),
                      gather(team.ranks(), columns->owners(), size)});
    LevelPart next = form_first_time(level, step, has_restriction, *descent);
    move_down(step, *descent, *next.team, size);

    RankLevel part(std::move(level), *patches.seam, nullptr);
    descent->own = own_descent(std::move(step), has_restriction, part, *descent);
    descent->own->patches = patches.inner;
    part.own().descent = descent->own;
    part.own().reuse = std::move(reuse);
    made_.shared.push_back({std::move(part), std::move(descent)});
    return next;
  }

  /// Doubles the group until its first rank has enough rows, or holds them all.
  Ownership gather(const Ranks& ranks, const Ownership& nodes, int size) {
    const double rows = static_cast<double>(nodes.total()) * size;
    if (is_coarsest(made_.plan.options, depth_ + 1, rows)) group_ = ranks.count();
    while (group_ < ranks.count() && rows * group_ < rows_per_rank_ * ranks.count()) group_ *= 2;
    return nodes.gathered(group_);
  }

  static LevelPart form_first_time(const LevelPart& level, const CoarseningStep& step,
                                   bool has_restriction, SharedDescent& descent) {
    const Csr blocks = step.prolongation.is_factored() ? step.prolongation.blocks() : Csr();
    const Csr& p = step.prolongation.is_factored() ? blocks : step.prolongation.weights;
    const Index own = level.team->own_nodes();
    // The product reaches no further than the ghosts that own rows are coupled to.
    Buffer<Index> ghosts(p.rows - own, none);
    for (const Index j : Indices(level.matrix.column).first(level.matrix.start[own])) {
      if (j >= own) ghosts[j - own] = j;
    }
    descent.ghost_rows = submatrix(p, ghosts, all_indices(p.columns), p.columns);
    return form_next_level(level, p, has_restriction ? step.restriction : p, step.plan,
                           *descent.columns, descent.next);
  }

  /// Brings the modes and the positions to the ranks that know the next level's nodes.
  void move_down(const CoarseningStep& step, const SharedDescent& descent, const RankTeam& next,
                 int size) {
    const StarForest forest(next.ranks(), descent.columns->owners(), next.numbers());
    modes_ = forest.pulled(step.coarse_modes, size);
    is_on_the_mesh_ = next.any(step.clusters.size() > 0);
    positions_ = is_on_the_mesh_ ? forest.pulled(positions_, 1) : Table();
  }

  static std::shared_ptr<Descent> own_descent(CoarseningStep step, bool has_restriction,
                                              const RankLevel& part, SharedDescent& descent) {
    descent.used_columns.assign(descent.columns->nodes(), none);
    const auto transfer = [&](Prolongation p) {
      keep_first_rows(p.weights, part.team().own_nodes());
      for (const Index j : p.weights.column)
        descent.used_columns[j] = descent.columns->numbers()[j];
      return Transfer(std::move(p), part.own().matrix.shared_order(), descent.order);
    };
    auto own = std::make_shared<Descent>(Descent{transfer(std::move(step.prolongation)),
                                                 std::nullopt,
                                                 {},
                                                 {},
                                                 step.plan,
                                                 nullptr,
                                                 step.clusters.size()});
    if (has_restriction) own->restriction = transfer({std::move(step.restriction), 1, {}, {}});
    return own;
  }

  SharedLevels made_;
  double rows_per_rank_;
  Table modes_;
  Table positions_;
  int depth_ = 0;
  int group_ = 1;  ///< one of so many ranks in a row holds nodes
  bool is_on_the_mesh_ = true;

  PhaseTimer timer_;
  PressureCoarsening pressure_{made_.plan};
  IdealCoarsening ideal_{made_.plan};
  ClusterCoarsening layers_{made_.plan, true, positions_, timer_};
  ClusterCoarsening clusters_{made_.plan, false, positions_, timer_};
  SeededCoarsening seeded_{made_.plan, timer_};
  std::array<Coarsening*, 5> in_turn_{&pressure_, &ideal_, &layers_, &clusters_, &seeded_};
  std::span<Coarsening* const> coarsenings_ = in_turn_;
};

}  // namespace

std::shared_ptr<const SweepOrder> SharedLevels::order_below(Index level) const {
  if (level + 1 < count_of(shared)) return shared[level + 1].part.own().matrix.shared_order();
  return gathered.levels.empty() ? plain_order(0, shared[level].descent->order->block_size)
                                 : gathered.levels.front().matrix.shared_order();
}

SharedLevels build_levels(LevelPart finest, Table modes, Table positions, const Plan& plan,
                          double rows_per_rank) {
  return LevelBuilder(std::move(modes), std::move(positions), plan, rows_per_rank)
      .build(std::move(finest));
}

std::optional<SharedLevels> with_new_values(const SharedLevels& old, LevelPart finest) {
  const Ranks& ranks = old.ranks();
  const bool may_outgrow = old.plan.options.rebuild == Choice::automatic;
  const Level& first = old.shared.front().part.own();
  if (may_outgrow &&
      ranks.any(first.patches() != nullptr && has_new_ties(first.matrix, finest.matrix)))
    return std::nullopt;

  SharedLevels made{old.plan, {}, {}};
  LevelPart level = std::move(finest);
  for (const SharedLevel& before : old.shared) {
    const Level& own = before.part.own();
    if (may_outgrow && ranks.any(own.reuse->needs_rebuild(level.matrix))) return std::nullopt;
    LevelPart next = before.descent ? form_again(level, *before.descent) : LevelPart();
    RankLevel part(std::exchange(level, std::move(next)),
                   before.descent ? *before.descent->seam : Patches(), own.matrix.shared_order());
    part.own().descent = own.descent;
    part.own().reuse = own.reuse;
    made.shared.push_back({std::move(part), before.descent});
  }
  std::optional<Hierarchy> gathered = Hierarchy();
  if (!old.gathered.levels.empty()) {
    PhaseTimer unused;
    gathered = with_new_values(old.gathered, std::move(level.matrix), {}, old.gathered.symmetric,
                               may_outgrow, {}, unused, std::move(level.magnitude));
  }
  if (ranks.any(!gathered)) return std::nullopt;
  made.gathered = std::move(gathered.value());
  link_levels(made);
  return made;
}

}  // namespace acmg::petsc
