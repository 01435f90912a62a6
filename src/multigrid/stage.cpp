#include "multigrid/stage.hpp"

#include "core/error.hpp"
#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

constexpr Index copy_grain = 8192;

/// Calls body(node, size, width) for each node, with both sizes fixed where they can be.
template <class Body>
void for_each_unknown_block(const SweepOrder& order, int width, const Body& body) {
  const auto run = [&](auto size, auto fixed_width) {
    parallel_for(count_of(order.place), [&](Index node) { body(node, size, fixed_width); });
  };
  with_block_size(order.block_size, [&](auto size) {
    width == 1 ? run(size, Fixed<1>{}) : run(size, Fixed<batch_width>{});
  });
}

}  // namespace

template <class Real>
Stage<Real>::Stage(const Level& level) : level_(level), plan_(plan_sweep(level.matrix)) {
  refresh();
  use_width(1);
}

template <class Real>
Stage<Real>::Stage(const Level& level, const Stage& original)
    : level_(level),
      plan_(plan_sweep(level.matrix, original.plan_.order)),
      damping_(original.damping_) {
  if (!is_direct()) split_matrix(diagonal(), plan_, splitting_);
  use_width(1);
}

template <class Real>
void Stage<Real>::refresh() {
  const bool gauss_seidel = !is_direct() && !level_.presmoother;
  damping_ = gauss_seidel ? guard_lagged_couplings(level_.matrix, level_.inverse_diagonal, plan_)
                          : filled(level_.matrix.rows, 1.0F);
  if (!is_direct()) split_matrix(diagonal(), plan_, splitting_);
}

template <class Real>
void Stage<Real>::connect(const Stage& next) {
  const SweepOrder& coarse = next.plan_.order;
  if (prolongation_.start.empty()) {
    slice_prolongation(level_.prolongation, plan_.order, coarse, prolongation_);
  }
  slice_restriction(level_.restriction, plan_.order, coarse, diagonal(), next.diagonal(),
                    restriction_);
}

template <class Real>
std::size_t Stage<Real>::length() const {
  return static_cast<std::size_t>(plan_.order.vector_length()) * width_;
}

template <class Real>
void Stage<Real>::use_width(int width) {
  width_ = width;
  if (!vectors().load.empty()) return;
  if (is_direct() || level_.presmoother) {
    operator_in_.resize(level_.matrix.scalar_rows());
    operator_out_.resize(level_.matrix.scalar_rows());
  }
  const Index size = checked_count(2 * length(), "vector entries of the cycle") / 2;
  Vectors made{filled(size, Real{0}), filled(2 * size, Real{0}), filled(size, Real{0}),
               Buffer<Real>(2 * length())};
  // Most cycles never touch the rest of it, and then it costs no memory.
  std::fill_n(made.correction.begin(), plan_.order.slice_length() * width, Real{0});
  vectors() = std::move(made);
}

template <class Real>
void Stage<Real>::set_load(ConstVector in, ConstVector factors) {
  Real* const load = vectors().load.data();
  for_each_unknown_block(plan_.order, width_, [&]<class Size>(Index node, Size size, auto width) {
    const std::size_t first = static_cast<std::size_t>(node) * size;
    std::array<double, capacity_of<Size> * width> scaled;
    multiply_blocks(damping_[node], &level_.inverse_diagonal[first * size], &in[first * width],
                    scaled.data(), size, size, width);
    for (int c = 0; c < size; ++c) {
      Real* const to =
          load + static_cast<std::size_t>(plan_.order.place[node] + c * slice_lanes) * width;
      for (int v = 0; v < width; ++v) to[v] = static_cast<Real>(factors[v] * scaled[c * width + v]);
    }
  });
}

template <class Real>
void Stage<Real>::get_solution(ConstVector factors, Vector out) const {
  const Real* const solution = vectors_[width_ == 1 ? 0 : 1].solution.data() + length();
  for_each_unknown_block(plan_.order, width_, [&](Index node, auto size, auto width) {
    for (int c = 0; c < size; ++c) {
      const Real* from =
          solution + static_cast<std::size_t>(plan_.order.place[node] + c * slice_lanes) * width;
      double* to = &out[(static_cast<std::size_t>(node) * size + c) * width];
      for (int v = 0; v < width; ++v) to[v] = factors[v] * from[v];
    }
  });
}

template <class Real>
void Stage<Real>::smooth_down(int sweeps, bool from_zero) {
  Vectors& v = vectors();
  if (from_zero && sweeps > 0 && !level_.presmoother) {
    sweep_forward(v.load.data(), old_solution());
    residual_after_sweep(old_solution());
    --sweeps;
  } else if (from_zero) {
    parallel_for(
        count_of(v.solution), [&](Index i) { v.solution[i] = 0; }, copy_grain);
    copy(v.load.data(), v.residual.data());
  } else {
    copy(new_solution(), old_solution());
    compute_residual();
  }
  for (; sweeps > 0; --sweeps) {
    correct(level_.presmoother.get());
    if (level_.presmoother) {
      compute_residual();
    } else {
      residual_after_sweep(v.correction.data());
    }
  }
}

template <class Real>
void Stage<Real>::smooth_up(int sweeps) {
  if (sweeps == 0 || level_.postsmoother) copy(old_solution(), new_solution());
  for (int s = 0; s < sweeps; ++s) {
    if (level_.postsmoother) {
      compute_residual();
      correct(level_.postsmoother.get());
      continue;
    }
    if (s > 0) copy(new_solution(), old_solution());
    sweep({.out = new_solution(),
           .b = vectors().load.data(),
           .matrix = &splitting_,
           .parts = both_parts,
           .x = old_solution(),
           .fetch = old_solution(),
           .backward = true});
  }
}

template <class Real>
void Stage<Real>::solve_directly() {
  apply_operator(*level_.direct_solver, vectors().load.data(), new_solution());
}

template <class Real>
void Stage<Real>::restrict_residual(Stage& next) {
  next.sweep({.out = next.vectors().load.data(),
              .matrix = &restriction_,
              .x = vectors().residual.data(),
              .fetch = vectors().residual.data()});
}

template <class Real>
void Stage<Real>::restrict_load(Stage& next) {
  next.sweep(
      {.out = next.vectors().load.data(), .matrix = &restriction_, .x = vectors().load.data()});
}

template <class Real>
void Stage<Real>::add_correction(Stage& next) {
  sweep({.out = old_solution(),
         .b = old_solution(),
         .matrix = &prolongation_,
         .x = next.new_solution(),
         .fetch = next.new_solution()});
}

template <class Real>
void Stage<Real>::interpolate(Stage& next) {
  sweep({.out = new_solution(), .matrix = &prolongation_, .x = next.new_solution()});
}

template <class Real>
double Stage<Real>::bytes() const {
  // Down: load, both halves, solution, residual. Transfers: residual, solution twice, and two of
  // the stage above. Up: load, both halves.
  constexpr int vector_passes = 13;
  return 2 * level_.sweep_factor * splitting_.bytes() + prolongation_.bytes() +
         restriction_.bytes() + 1.0 * vector_passes * sizeof(Real) * plan_.order.vector_length();
}

template <class Real>
void Stage<Real>::sweep_forward(const Real* load, Real* two_halves) {
  sweep({.out = two_halves,
         .b = load,
         .matrix = &splitting_,
         .parts = earlier_part,
         .x = two_halves,
         .copy = two_halves + length()});
}

/// A forward sweep from zero reads only the earlier couplings, and leaves as its residual the rest.
template <class Real>
void Stage<Real>::residual_after_sweep(const Real* two_halves) {
  sweep({.out = vectors().residual.data(),
         .matrix = &splitting_,
         .parts = rest_part,
         .x = two_halves,
         .fetch = two_halves + length()});
}

/// Needs the two halves of the solution to agree.
template <class Real>
void Stage<Real>::compute_residual() {
  Real* const residual = vectors().residual.data();
  const Real* const solution = old_solution();
  sweep({.out = residual,
         .b = vectors().load.data(),
         .matrix = &splitting_,
         .parts = both_parts,
         .x = solution});
  parallel_for(
      static_cast<Index>(length()), [=](Index i) { residual[i] -= solution[i]; }, copy_grain);
}

/// Adds the smoothed residual to both halves of the solution.
template <class Real>
void Stage<Real>::correct(Operator* smoother) {
  Real* const correction = vectors().correction.data();
  if (smoother == nullptr) {
    sweep_forward(vectors().residual.data(), correction);
  } else {
    apply_operator(*smoother, vectors().residual.data(), correction);
  }
  Real* const old = old_solution();
  Real* const fresh = new_solution();
  parallel_for(
      static_cast<Index>(length()), [=](Index i) { fresh[i] = old[i] += correction[i]; },
      copy_grain);
}

/// Applies a map that works in the level's own order and units.
template <class Real>
void Stage<Real>::apply_operator(Operator& map, const Real* load, Real* out) {
  const Csr& a = level_.matrix;
  const int size = a.block.height;
  const auto at = [&](Index node, int component) {
    return static_cast<std::size_t>(plan_.order.place[node] + component * slice_lanes) * width_;
  };
  parallel_for(
      static_cast<Index>(length()), [=](Index i) { out[i] = 0; }, copy_grain);
  for (int v = 0; v < width_; ++v) {
    parallel_for(a.rows, [&](Index node) {
      const double* block = a.block_at(a.start[node]);
      for (int r = 0; r < size; ++r) {
        double sum = 0;
        for (int c = 0; c < size; ++c) sum += block[r * size + c] * load[at(node, c) + v];
        operator_in_[node * size + r] = sum;
      }
    });
    map.apply(operator_in_, operator_out_);
    parallel_for(a.rows, [&](Index node) {
      for (int c = 0; c < size; ++c) {
        out[at(node, c) + v] = static_cast<Real>(operator_out_[node * size + c]);
      }
    });
  }
}

template <class Real>
void Stage<Real>::copy(const Real* from, Real* to) const {
  parallel_for(
      static_cast<Index>(length()), [=](Index i) { to[i] = from[i]; }, copy_grain);
}

template class Stage<float>;
template class Stage<double>;

}  // namespace acmg
