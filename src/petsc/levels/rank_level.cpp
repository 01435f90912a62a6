#include "petsc/levels/rank_level.hpp"

#include "linalg/block_dispatch.hpp"
#include "linalg/product.hpp"
#include "multigrid/cycle.hpp"
#include "relaxation/gauss_seidel.hpp"

namespace acmg::petsc {
namespace {

/// Ranks sweep at the same time, so the couplings between them lag, as those between threads do.
Buffer<double> outside_couplings(const LevelPart& part, Indices border) {
  const Csr& a = part.matrix;
  const Index own = part.team->own_nodes();
  const int size = a.block.height;
  const auto inverse_at = [&](Index node) {
    DenseBlock<int> block;
    std::array<double, largest_block> terms;
    std::copy_n(a.block_at(a.start[node]), size * size, block.begin());
    for (int c = 0; c < size; ++c)
      terms[c] = part.magnitude.empty() ? block[c * (size + 1)] : part.magnitude[node * size + c];
    invert_block(block.data(), terms.data(), size);
    return Buffer<double>(block.begin(), block.begin() + size * size);
  };
  std::vector<Buffer<double>> of_ghost(a.rows - own);
  Buffer<double> sums = filled(own, 0.0);
  for (const Index i : border) {
    const Buffer<double> inverse = inverse_at(i);
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      if (a.column[k] < own) continue;
      Buffer<double>& other = of_ghost[a.column[k] - own];
      if (other.empty()) other = inverse_at(a.column[k]);
      sums[i] += coupling_size(a.block_at(k), inverse.data(), other.data(), size);
    }
  }
  return sums;
}

Buffer<double> load_weights(const SlicedMatrix& a) {
  const Buffer<double> diagonal = a.diagonal();
  Buffer<double> weights(a.unknowns());
  for_each_unknown(a.order(), [&](Index i, Index place) {
    weights[i] = diagonal[place] != 0 ? power_of_two(-a.exponents()[place]) : 0;
  });
  return weights;
}

}  // namespace

RankLevel::RankLevel(LevelPart part, const Patches& seam, std::shared_ptr<const SweepOrder> order)
    : team_(part.team), seam_(part, seam) {
  Csr& a = part.matrix;
  const Index nodes = team_->own_nodes();
  border_ =
      indices_where(nodes, [&](Index i) { return std::ranges::max(a.columns_of(i)) >= nodes; });
  outside_couplings_ = outside_couplings(part, border_);
  cut_off_ghosts(a);
  if (!order) order = std::make_shared<SweepOrder>(order_for_sweeps(a));
  own().magnitude = std::move(part.magnitude);
  if (!own().magnitude.empty()) own().magnitude.resize(a.scalar_rows());
  own().matrix = SlicedMatrix(std::move(a), order, own().magnitude);

  border_places_ = places_of(border_, *order);
  Buffer<PetscInt> wanted(outside_.columns, none);
  for (const Index ghost : outside_.column) wanted[ghost] = team_->ghosts()[ghost];
  halo_.emplace(team_->ranks(), team_->owners(), wanted, *order);
  work_.resize(2 * std::max(border_places_.size(), halo_->places().size()));
  seam_.connect(*team_, *order);
}

void RankLevel::cut_off_ghosts(Csr& a) {
  const Index nodes = team_->own_nodes();
  const Buffer<Index> ghost =
      tabulate<Index>(a.columns, [&](Index j) { return j < nodes ? none : j - nodes; });
  outside_ = submatrix(a, border_, ghost, a.columns - nodes);
  outside_.columns = outside_.column.empty() ? 0 : std::ranges::max(outside_.column) + 1;

  // The rows between two of the border move up as a whole.
  Offset dropped = 0;
  const auto move_up = [&](Offset begin, Offset end) {
    if (dropped == 0) return;
    std::copy(a.column.data() + begin, a.column.data() + end, a.column.data() + begin - dropped);
    std::copy(a.block_at(begin), a.block_at(end), a.block_at(begin - dropped));
  };
  Offset settled = 0;
  auto next = border_.begin();
  for (Index i = 0; i < nodes; ++i) {
    const bool is_on_border = next != border_.end() && *next == i;
    const Offset begin = std::exchange(a.start[i], a.start[i] - dropped);
    if (!is_on_border) continue;
    ++next;
    for (Offset k = begin; k < a.start[i + 1]; ++k) {
      if (a.column[k] < nodes) continue;
      move_up(std::exchange(settled, k + 1), k);
      ++dropped;
    }
  }
  move_up(settled, a.start[nodes]);
  a.start[nodes] -= dropped;
  keep_first_rows(a, nodes);
  a.columns = nodes;
}

double RankLevel::nonzeros() const {
  return static_cast<double>(own().matrix.nonzeros() + std::ssize(outside_.value));
}

void RankLevel::attach_smoother(const MethodOptions& options, bool symmetric, bool in_float,
                                int sweep_factor) {
  Level& level = own();
  const SmootherInputs inputs{level.matrix, level.magnitude,      symmetric,         in_float,
                              options,      /*macroelements=*/{}, outside_couplings_};
  acmg::attach_smoother(level, inputs, sweep_factor);
  const bool may_patch = options.smoother == 0 && level.patches() != nullptr;
  is_covered_ = may_patch && level.patches()->cover_the_level;
  has_seam_ = may_patch && !seam_.empty();
  if (has_seam_) seam_.attach_smoother(inputs);
  for (SlicedVector* made : {&level.vectors.x, &level.vectors.residual, &level.vectors.b})
    *made = SlicedVector(order(), in_float, 1);
  if (in_float) level.matrix.round_to_float();
  adjoint_.reset();
}

RankLevel::Side& RankLevel::side(bool transposed) {
  if (transposed && !adjoint_) adjoint_ = Side{own().adjoint(), {}};
  return transposed ? *adjoint_ : forward_;
}

double RankLevel::load(ConstVector in, bool transposed) {
  Side& chosen = side(transposed);
  if (chosen.load_weights.empty()) chosen.load_weights = load_weights(chosen.level.matrix);
  const double* const weights = chosen.load_weights.data();
  const double largest =
      parallel_max(count_of(in), [&](Index i) { return std::abs(in[i] * weights[i]); });
  const double scale = rhs_scale(team_->ranks().max_without_meeting(largest));
  own().vectors.b.visit([&, down = 1 / scale]<class Real>(Real* b) {
    for_each_unknown(order(), [=](Index i, Index place) {
      b[place] = static_cast<Real>(in[i] * weights[i] * down);
    });
  });
  return scale;
}

void RankLevel::unload(double scale, Vector out) {
  own().vectors.x.visit([&](const auto* x) {
    for_each_unknown(order(), [=](Index i, Index place) { out[i] = scale * x[place]; });
  });
}

void RankLevel::subtract_outside(SlicedVector& from, bool transposed) {
  const Exponents& scaled_by = exponents(transposed);
  const Vector on_border = Vector(work_).first(border_places_.size());
  from.visit([&]<class Real>(Real* values) {
    const Real* const x = own().vectors.x.data<Real>();
    if (!transposed) {
      multiply(outside_, halo_->pull(x), on_border);
      for (Index k = 0; k < count_of(on_border); ++k) {
        const Index place = border_places_[k];
        values[place] -= static_cast<Real>(on_border[k] * power_of_two(-scaled_by[place]));
      }
      return;
    }
    const Vector sums = halo_->copies();
    std::ranges::fill(sums, 0.0);
    const int size = outside_.block.height;
    for (Index k = 0; k < count_of(border_places_); ++k) {
      for (Offset e = outside_.start[k / size]; e < outside_.start[k / size + 1]; ++e) {
        for (int c = 0; c < size; ++c) {
          sums[outside_.column[e] * size + c] -=
              outside_.block_at(e)[k % size * size + c] * x[border_places_[k]];
        }
      }
    }
    halo_->add_to(values, scaled_by);
  });
}

void RankLevel::sweep(Direction direction, bool transposed) {
  const Level& level = side(transposed).level;
  LevelVectors& v = own().vectors;
  if (has_seam_ && direction == Direction::backward)
    seam_.sweep(v, level.matrix.exponents(), direction, transposed);
  // The other ranks' values are part of b for as long as the sweep lasts.
  const Indices changed = transposed ? halo_->places() : border_places_;
  const Vector saved = Vector(work_).last(changed.size());
  v.b.visit([&]<class Real>(Real* b) {
    for (Index k = 0; k < count_of(changed); ++k) saved[k] = b[changed[k]];
    if (!is_covered_) subtract_outside(v.b, transposed);
    level.smoother->smooth(level.matrix, v, direction);
    for (Index k = 0; k < count_of(changed); ++k) b[changed[k]] = static_cast<Real>(saved[k]);
  });
  if (has_seam_ && direction == Direction::forward)
    seam_.sweep(v, level.matrix.exponents(), direction, transposed);
}

bool RankLevel::smooth_down(bool from_zero, bool transposed) {
  const Level& level = side(transposed).level;
  LevelVectors& v = own().vectors;
  int sweeps = level.pre_sweeps;
  if (from_zero && sweeps == 1 && !has_seam_) {
    if (!level.smoother->smooth_from_zero(level.matrix, v, 1)) return false;
    subtract_outside(v.residual, transposed);
    return true;
  }
  if (from_zero) v.x.set_zero();
  for (; sweeps > 0; --sweeps) sweep(Direction::forward, transposed);
  return false;
}

void RankLevel::smooth_up(bool transposed) {
  for (int s = 0; s < side(transposed).level.post_sweeps; ++s)
    sweep(Direction::backward, transposed);
}

void RankLevel::find_residual(bool transposed) {
  LevelVectors& v = own().vectors;
  side(transposed).level.matrix.run({.out = &v.residual, .b = &v.b, .x = &v.x});
  subtract_outside(v.residual, transposed);
}

Csr RankLevel::rows() const {
  const Csr inside = own().matrix.to_csr();
  const Buffer<Index> on_border = positions_in(border_, inside.rows);
  Csr whole{inside.rows, team_->nodes(), {0}, {}, {}, inside.block};
  const auto append = [&](const Csr& m, Index row, Index first_column) {
    for (const Index j : m.columns_of(row)) whole.column.push_back(first_column + j);
    whole.value.insert(whole.value.end(), m.block_at(m.start[row]), m.block_at(m.start[row + 1]));
  };
  for (Index i = 0; i < inside.rows; ++i) {
    append(inside, i, 0);
    if (on_border[i] != none) append(outside_, on_border[i], inside.rows);
    whole.start.push_back(count_of(whole.column));
  }
  return whole;
}

}  // namespace acmg::petsc
