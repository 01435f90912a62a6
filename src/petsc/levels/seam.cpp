#include "petsc/levels/seam.hpp"

#include "schwarz/patch_smoother.hpp"

namespace acmg::petsc {
namespace {

/// Those that `is_kept` marks, in their colours.
std::shared_ptr<Patches> some_of(const Patches& all, FunctionRef<bool(Index)> is_kept) {
  auto kept =
      std::make_shared<Patches>(Patches{{}, {}, all.cover_the_level, all.softness, all.stiffness});
  for (Index c = 0; c < all.colours.size(); ++c) {
    Buffer<Index> colour;
    for (const Index p : all.colours[c]) {
      if (!is_kept(p)) continue;
      colour.push_back(kept->nodes.size());
      kept->nodes.push_back(all.nodes[p]);
    }
    if (!colour.empty()) kept->colours.push_back(colour);
  }
  return kept;
}

}  // namespace

SplitPatches split_patches(const LevelPart& level, const Patches& patches) {
  const Index own = level.team->own_nodes();
  const auto is_inner = [&](Index p) {
    return std::ranges::all_of(patches.nodes[p], [&](Index i) {
      return std::ranges::all_of(level.matrix.columns_of(i), [&](Index j) { return j < own; });
    });
  };
  return {some_of(patches, is_inner), some_of(patches, [&](Index p) { return !is_inner(p); })};
}

Seam::Seam(const LevelPart& level, const Patches& patches) {
  if (patches.nodes.size() == 0) return;
  const Csr& a = level.matrix;
  Buffer<char> is_near = filled<char>(a.rows, 0);
  for (const Index i : patches.nodes.items) {
    for (const Index j : a.columns_of(i)) is_near[j] = 1;
  }
  nodes_ = indices_where(a.rows, [&](Index i) { return is_near[i] != 0; });
  const Buffer<Index> position = positions_in(nodes_, a.rows);
  auto renumbered = std::make_shared<Patches>(patches);
  renumbered->nodes.items = follow(patches.nodes.items, position);
  patches_ = std::move(renumbered);

  Csr part = submatrix(a, nodes_, position, count_of(nodes_));
  const int size = a.block.height;
  own_.magnitude = tabulate<double>(level.magnitude.empty() ? 0 : part.scalar_rows(), [&](Index k) {
    return level.magnitude[nodes_[k / size] * size + k % size];
  });
  auto order = std::make_shared<SweepOrder>(order_for_sweeps(part));
  own_.matrix = SlicedMatrix(std::move(part), std::move(order), own_.magnitude);
}

/// In each turn, a rank goes that comes first among the waiting ones that share a node with it.
void Seam::connect(const RankTeam& team, const SweepOrder& order) {
  const Ranks& ranks = team.ranks();
  if (!ranks.any(!nodes_.empty())) return;
  const Buffer<PetscInt> numbers =
      tabulate<PetscInt>(count_of(nodes_), [&](Index k) { return team.numbers()[nodes_[k]]; });
  const StarForest forest(ranks, team.owners(), numbers);
  // In the order of the ranks, a chain of them would take as many turns.
  PetscInt precedence = 0;
  for (int bit = 0; bit < 30; ++bit) precedence = 2 * precedence + (ranks.own() >> bit & 1);

  for (bool waits = !nodes_.empty(); ranks.any(waits);) {
    const Buffer<PetscInt> claims(nodes_.size(), waits ? precedence : PETSC_MAX_INT);
    Buffer<PetscInt> first = filled<PetscInt>(team.own_nodes(), PETSC_MAX_INT);
    forest.push_least(claims.data(), first.data());
    const bool is_first = forest.pulled(first) == claims;
    const bool goes = waits && is_first;
    if (goes) own_turn_ = count_of(turns_);
    waits &= !goes;
    turns_.emplace_back(ranks, team.owners(), goes ? GlobalIndices(numbers) : GlobalIndices(),
                        order);
  }
}

void Seam::attach_smoother(const SmootherInputs& of_level) {
  if (nodes_.empty()) return;
  own_.smoother = make_patch_smoother({own_.matrix,
                                       own_.magnitude,
                                       of_level.symmetric,
                                       of_level.in_float,
                                       of_level.options,
                                       {},
                                       {}},
                                      patches_, nullptr);
  for (SlicedVector* made : {&own_.vectors.x, &own_.vectors.b})
    *made = SlicedVector(own_.matrix.order(), of_level.in_float, 1);
  adjoint_.reset();
}

void Seam::sweep(LevelVectors& v, const Exponents& exponents, Direction direction,
                 bool transposed) {
  if (transposed && !adjoint_ && !nodes_.empty()) adjoint_ = own_.adjoint();
  v.x.visit([&]<class Real>(Real* x) {
    const auto relax = [&](Link& link) {
      const Level& side = transposed ? *adjoint_ : own_;
      Real* const own_b = own_.vectors.b.data<Real>();
      Real* const own_x = own_.vectors.x.data<Real>();
      const Vector copies = link.copies();
      for_each_unknown(side.matrix.order(), [&](Index k, Index place) {
        own_b[place] = static_cast<Real>(copies[k] * power_of_two(-side.matrix.exponents()[place]));
      });
      link.pull(x);
      for_each_unknown(side.matrix.order(),
                       [&](Index k, Index place) { own_x[place] = static_cast<Real>(copies[k]); });
      side.smoother->smooth(side.matrix, own_.vectors, direction);
      for_each_unknown(side.matrix.order(),
                       [&](Index k, Index place) { copies[k] = own_x[place] - copies[k]; });
    };
    for (Index step = 0; step < count_of(turns_); ++step) {
      const Index turn = direction == Direction::forward ? step : count_of(turns_) - 1 - step;
      Link& link = turns_[turn];
      link.pull(v.b.data<Real>(), exponents);
      turn == own_turn_ ? relax(link) : void(link.pull(x));
      link.add_to(x);
    }
  });
}

}  // namespace acmg::petsc
