#include "multigrid/cycle.hpp"

#include <cmath>

#include "core/instructions.hpp"
#include "linalg/vectors.hpp"
#include "multigrid/stage.hpp"
#include "multigrid/transposed_levels.hpp"

namespace acmg {
namespace {

template <class Real>
class SlicedCycle final : public Cycle {
 public:
  SlicedCycle(std::span<const Level> levels, CycleShape shape) : levels_(levels), shape_(shape) {
    stages_.reserve(levels.size());
    for (const Level& level : levels) stages_.emplace_back(level);
    connect_stages();
  }

  void apply(ConstVector in, Vector out) override {
    run(in, out, 1, [&] { visit(0, shape_.corrections, true); });
  }

  void apply_to_batch(ConstVector in, Vector out) override {
    run(in, out, batch_width, [&] { visit(0, shape_.corrections, true); });
  }

  void apply_transposed(ConstVector in, Vector out) override {
    if (!transposed_) transposed_.reset(new SlicedCycle(*this, transpose_levels(levels_)));
    transposed_->apply(in, out);
  }

  void full_multigrid(ConstVector in, Vector out) override {
    run(in, out, 1, [&] {
      const Index last = count_of(stages_) - 1;
      for (Index l = 0; l < last; ++l) stages_[l].restrict_load(stages_[l + 1]);
      visit(last, shape_.corrections, true);
      for (Index l = last - 1; l >= 0; --l) {
        stages_[l].interpolate(stages_[l + 1]);
        // A level must cut the error by 4 to keep up with the discretisation; one cycle falls
        // short.
        visit(l, shape_.corrections, false);
        visit(l, shape_.corrections, false);
      }
    });
  }

  void refresh() override {
    transposed_.reset();
    for (Stage<Real>& stage : stages_) stage.refresh();
    connect_stages();
  }

  [[nodiscard]] double bytes() const override {
    // On the way in: the vector twice, its place, damping and diagonal. Out: place and vector.
    const Level& finest = levels_.front();
    double total = 3.0 * sizeof(double) * finest.matrix.scalar_rows() +
                   3.0 * sizeof(Index) * finest.matrix.rows +
                   1.0 * sizeof(double) * count_of(finest.inverse_diagonal);
    for (const Stage<Real>& stage : stages_) total += stage.bytes();
    return total;
  }

 private:
  /// The transpose of `original`.
  SlicedCycle(const SlicedCycle& original, std::vector<Level> levels)
      : own_levels_(std::move(levels)),
        levels_(own_levels_),
        shape_{original.shape_.corrections, original.shape_.post_sweeps,
               original.shape_.pre_sweeps},
        f_cycle_first_(false) {
    stages_.reserve(levels_.size());
    for (Index l = 0; l < count_of(levels_); ++l)
      stages_.emplace_back(levels_[l], original.stages_[l]);
    connect_stages();
  }

  void connect_stages() {
    for (Index l = 0; l + 1 < count_of(stages_); ++l) stages_[l].connect(stages_[l + 1]);
    largest_inverse_ = max_norm(levels_.front().inverse_diagonal);
  }

  void visit(Index l, int corrections, bool from_zero) {
    Stage<Real>& stage = stages_[l];
    if (stage.is_direct()) return stage.solve_directly();
    stage.smooth_down(levels_[l].sweep_factor * shape_.pre_sweeps, from_zero);
    if (l + 1 < count_of(stages_)) {
      stage.restrict_residual(stages_[l + 1]);
      if (corrections == CycleShape::f_cycle) {
        visit(l + 1, f_cycle_first_ ? CycleShape::f_cycle : 1, true);
        visit(l + 1, f_cycle_first_ ? 1 : CycleShape::f_cycle, false);
      }
      for (int c = 0; c < corrections; ++c) visit(l + 1, corrections, c == 0);
      stage.add_correction(stages_[l + 1]);
    }
    stage.smooth_up(levels_[l].sweep_factor * shape_.post_sweeps);
  }

  /// Scales each load by a power of two, which is exact, to bring it within the range of a float.
  template <class Steps>
  void run(ConstVector in, Vector out, int width, const Steps& steps) {
    for (Stage<Real>& stage : stages_) stage.use_width(width);
    std::array<double, batch_width> down{};
    std::array<double, batch_width> up{};
    interleaved_max_norms(in, std::span(up).first(width));
    for (int v = 0; v < width; ++v) {
      int exponent = 0;
      std::frexp(up[v] * largest_inverse_, &exponent);
      exponent = std::clamp(exponent - headroom, -1000, 1000);
      down[v] = std::ldexp(1.0, -exponent);
      up[v] = std::ldexp(1.0, exponent);
    }
    stages_.front().set_load(in, down);
    steps();
    stages_.front().get_solution(up, out);
  }

  /// Loads start near 2^headroom: solutions can grow 2^90 from there, and decay far before they
  /// become subnormal and slow.
  static constexpr int headroom = 32;

  std::vector<Level> own_levels_;
  std::span<const Level> levels_;
  CycleShape shape_;
  bool f_cycle_first_ = true;
  double largest_inverse_ = 0;
  std::vector<Stage<Real>> stages_;
  std::unique_ptr<SlicedCycle> transposed_;
};

}  // namespace

template <class Real>
std::unique_ptr<Cycle> make_cycle(std::span<const Level> levels, CycleShape shape) {
  return std::make_unique<SlicedCycle<Real>>(levels, shape);
}

template std::unique_ptr<Cycle> make_cycle<float>(std::span<const Level>, CycleShape);
template std::unique_ptr<Cycle> make_cycle<double>(std::span<const Level>, CycleShape);

}  // namespace acmg
