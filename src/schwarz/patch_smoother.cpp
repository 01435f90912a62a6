#include "schwarz/patch_smoother.hpp"

#include <numeric>

#include "core/instructions.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

/// Eight patches, one in each lane. Each is solved for anew from the values around it, so that the
/// couplings within it are read only as factors.
template <class Real>
class PatchBatch {
 public:
  /// What one thread needs to make batches.
  struct Workspace {
    EnvelopeFactoring factoring;
    Buffer<char> is_inside;
  };

  PatchBatch() = default;
  PatchBatch(const SlicedMatrix& sliced, const Csr& a, Indices place, const LaneNodes& nodes,
             Workspace& work) {
    take_factors(work.factoring.factors());
    take_scales(sliced, place, nodes, work.factoring);
    take_rim(sliced, a, place, nodes, work.is_inside);
  }

  [[nodiscard]] std::size_t work_length() const { return factors_.inverse_pivot.size(); }
  [[nodiscard]] double bytes() const {
    return sizeof(Real) * static_cast<double>(factors_.lower.size() + factors_.upper.size() +
                                              value_.size() + 3 * work_length()) +
           sizeof(Index) * static_cast<double>(column_.size());
  }

  /// `b` and `x` have their places `stride` apart.
  void relax(int size, const Real* b, Real* x, std::size_t stride, Real* work) const {
    for (std::size_t k = 0; k < place_.size(); k += slice_lanes) {
      for (int c = 0; c < size; ++c)
        gather(b, &place_[k], c, stride).store(work + k * size + c * slice_lanes);
    }
    // Only solids and shells are worth code of their own.
    size == 3   ? subtract_rim(Fixed<3>{}, x, stride, work)
    : size == 6 ? subtract_rim(Fixed<6>{}, x, stride, work)
                : subtract_rim(size, x, stride, work);
    scale(rhs_scale_, work);
    factors_.solve(work);
    scale(solution_scale_, work);
    for (std::size_t k = 0; k < place_.size(); ++k) {
      const Real* const own = work + (k - k % slice_lanes) * size + k % slice_lanes;
      for (int c = 0; c < size && place_[k] != 0; ++c)
        x[(place_[k] + c * slice_lanes) * stride] = own[c * slice_lanes];
    }
  }

 private:
  using Values = Lanes<Real>;

  static Values gather(const Real* from, const Index* places, int component, std::size_t stride) {
    return Values::of(
        [=](int lane) { return from[(places[lane] + component * slice_lanes) * stride]; });
  }

  template <class Size>
  void subtract_rim(Size size, const Real* x, std::size_t stride, Real* work) const {
    const Real* value = value_.data();
    for (std::size_t row = 0; row + 1 < rim_start_.size(); ++row) {
      std::array<Values, capacity_of<Size>> sums;
      for (int r = 0; r < size; ++r) sums[r] = Values::all(0);
      for (std::size_t step = rim_start_[row], end = rim_start_[row + 1]; step < end; ++step) {
        prefetch(&column_[step * slice_lanes], 512);
        for (std::size_t line = 0; line < sizeof(Values) * size * size; line += 64)
          prefetch(value, 4096 + line);
        for (int c = 0; c < size; ++c) {
          const Values other = gather(x, &column_[step * slice_lanes], c, stride);
          for (int r = 0; r < size; ++r, value += slice_lanes)
            sums[r] += Values::load(value) * other;
        }
      }
      for (int lane = 0; lane < slice_lanes; ++lane) {
        Real* const out = work + rim_node_[row * slice_lanes + lane] * size * slice_lanes + lane;
        for (int r = 0; r < size; ++r) out[r * slice_lanes] -= sums[r][lane];
      }
    }
  }

  static void scale(const Buffer<Real>& factors, Real* x) {
    for (std::size_t k = 0; k < factors.size(); k += slice_lanes)
      (Values::load(x + k) * Values::load(&factors[k])).store(x + k);
  }

  /// Fill decays along a long row, and subnormal numbers are slow.
  static Real flushed(double value) {
    return std::abs(value) > 1e-30 ? static_cast<Real>(value) : 0;
  }

  void take_factors(const EnvelopeFactors<double>& exact) {
    factors_.start = exact.start;
    const auto take = [](const Buffer<double>& from, Buffer<Real>& to) {
      to.resize(from.size());
      std::ranges::transform(from, to.begin(), [](double value) { return flushed(value); });
    };
    take(exact.lower, factors_.lower);
    take(exact.upper, factors_.upper);
    take(exact.inverse_pivot, factors_.inverse_pivot);
  }

  /// From the scaled equations of the level to those of the factors, in a unit of the patch's own.
  void take_scales(const SlicedMatrix& sliced, Indices place, const LaneNodes& nodes,
                   const EnvelopeFactoring& factoring) {
    const int size = sliced.block_size();
    place_.assign(work_length() / size, 0);
    rhs_scale_.assign(work_length(), 0);
    solution_scale_.assign(work_length(), 0);
    for (int lane = 0; lane < slice_lanes; ++lane) {
      const Index rows = count_of(nodes[lane]) * size;
      const auto of_rhs = [&](Index i) {
        return factoring.scale(i, lane) *
               power_of_two(
                   sliced.exponents()[place[nodes[lane][i / size]] + i % size * slice_lanes]);
      };
      double unit = DBL_MIN;
      for (Index i = 0; i < rows; ++i) unit = std::max(unit, of_rhs(i));
      for (Index i = 0; i < rows; ++i) {
        place_[i / size * slice_lanes + lane] = place[nodes[lane][i / size]];
        rhs_scale_[i * slice_lanes + lane] = static_cast<Real>(of_rhs(i) / unit);
        solution_scale_[i * slice_lanes + lane] =
            static_cast<Real>(factoring.scale(i, lane) * unit);
      }
    }
  }

  /// The couplings that lead out of each patch. Rows of like lengths share their steps.
  void take_rim(const SlicedMatrix& sliced, const Csr& a, Indices place, const LaneNodes& nodes,
                Buffer<char>& is_inside) {
    is_inside.resize(a.rows, 0);
    const auto mark = [&](Indices own, char inside) {
      for (const Index node : own) is_inside[node] = inside;
    };
    std::array<std::vector<std::pair<Index, Index>>, slice_lanes> by_length;
    rim_start_.assign(1, 0);
    for (int lane = 0; lane < slice_lanes; ++lane) {
      mark(nodes[lane], 1);
      for (Index k = 0; k < count_of(nodes[lane]); ++k) {
        Index length = 0;
        for (const Index j : a.columns_of(nodes[lane][k])) length += 1 - is_inside[j];
        if (length > 0) by_length[lane].emplace_back(length, k);
      }
      mark(nodes[lane], 0);
      std::ranges::sort(by_length[lane], std::greater<>());
      rim_start_.resize(std::max(rim_start_.size(), by_length[lane].size() + 1), 0);
      for (std::size_t row = 0; row < by_length[lane].size(); ++row)
        rim_start_[row + 1] = std::max(rim_start_[row + 1], by_length[lane][row].first);
    }
    std::partial_sum(rim_start_.begin(), rim_start_.end(), rim_start_.begin());
    rim_node_.assign(slice_lanes * (rim_start_.size() - 1), 0);
    column_.assign(std::size_t{slice_lanes} * rim_start_.back(), 0);
    value_.assign(column_.size() * a.block.area(), 0);
    const int size = a.block.height;
    for (int lane = 0; lane < slice_lanes; ++lane) {
      mark(nodes[lane], 1);
      for (std::size_t row = 0; row < by_length[lane].size(); ++row) {
        const Index node =
            nodes[lane][rim_node_[row * slice_lanes + lane] = by_length[lane][row].second];
        std::array<double, largest_block> row_scale;
        for (int r = 0; r < size; ++r)
          row_scale[r] = power_of_two(-sliced.exponents()[place[node] + r * slice_lanes]);
        std::size_t step = rim_start_[row];
        for (Offset entry = a.start[node]; entry < a.start[node + 1]; ++entry) {
          if (is_inside[a.column[entry]] != 0) continue;
          column_[step * slice_lanes + lane] = place[a.column[entry]];
          Real* const out = &value_[step++ * size * size * slice_lanes + lane];
          const double* const block = a.block_at(entry);
          for (int c = 0; c < size; ++c) {
            for (int r = 0; r < size; ++r)
              out[(c * size + r) * slice_lanes] = flushed(row_scale[r] * block[r * size + c]);
          }
        }
      }
      mark(nodes[lane], 0);
    }
  }

  EnvelopeFactors<Real> factors_;
  Buffer<Index> place_;          ///< [node][lane]; 0, which holds zeros, for padding
  Buffer<Real> rhs_scale_;       ///< [row][lane]
  Buffer<Real> solution_scale_;  ///< the same
  Buffer<Index> rim_node_;       ///< [row of the rim][lane]: its node's position in the patch
  Buffer<Index> rim_start_;      ///< [rows of the rim + 1], in steps
  Buffer<Index> column_;         ///< [step][lane]: a place
  Buffer<Real> value_;           ///< [step][column of the block][row of the block][lane]
};

template <class Real>
class PatchSmoother final : public Smoother {
 public:
  PatchSmoother(const SlicedMatrix& sliced, ConstVector magnitude, bool symmetric,
                std::shared_ptr<const Patches> patches, std::unique_ptr<Smoother> others)
      : patches_(std::move(patches)),
        others_(std::move(others)),
        magnitude_(magnitude.begin(), magnitude.end()),
        symmetric_(symmetric),
        colours_(patches_->colours.size()) {
    const Csr a = sliced.to_csr(patches_->nodes.items);
    const Buffer<Index> place = sliced.order().places();
    PerThread<typename PatchBatch<Real>::Workspace> workspaces;
    for (Index c = 0; c < count_of(colours_); ++c) {
      colours_[c].resize(batches_of(patches_->colours[c]));
      run_tasks(count_of(colours_[c]), [&](Index batch) {
        const LaneNodes nodes =
            batch_of(patches_->nodes, patches_->colours[c], batch * slice_lanes);
        workspaces.local().factoring.factor(a, magnitude, symmetric, nodes);
        colours_[c][batch] = {sliced, a, place, nodes, workspaces.local()};
      });
      work_length_ = std::max(work_length_, colours_[c].front().work_length());
    }
    work_.resize(most_tasks * work_length_);
  }

  void smooth(const SlicedMatrix& a, LevelVectors& v, Direction direction) override {
    if (others_ && direction == Direction::forward) others_->smooth(a, v, direction);
    for (std::size_t step = 0; step < colours_.size(); ++step)
      relax(colours_[direction == Direction::forward ? step : colours_.size() - 1 - step],
            a.block_size(), v);
    if (others_ && direction == Direction::backward) others_->smooth(a, v, direction);
  }

  [[nodiscard]] std::unique_ptr<Smoother> adjoint(const SlicedMatrix& a,
                                                  const SlicedMatrix& transposed) const override {
    return std::make_unique<PatchSmoother>(transposed, magnitude_, symmetric_, patches_,
                                           others_ ? others_->adjoint(a, transposed) : nullptr);
  }

  [[nodiscard]] double own_bytes() const override {
    double bytes = 0;
    for (const Colour& colour : colours_) {
      for (const PatchBatch<Real>& batch : colour) bytes += batch.bytes();
    }
    return bytes;
  }

 private:
  using Colour = std::vector<PatchBatch<Real>>;
  static constexpr Index most_tasks = 64;

  void relax(const Colour& colour, int size, LevelVectors& v) {
    const Index tasks = std::min(count_of(colour), most_tasks);
    const std::size_t width = v.x.width();
    run_tasks(tasks, [&, b = v.b.data<Real>(), x = v.x.data<Real>()](Index task) {
      run_with(instruction_set(), [&] {
        for (std::size_t k = colour.size() * task / tasks; k < colour.size() * (task + 1) / tasks;
             ++k) {
          for (std::size_t vector = 0; vector < width; ++vector)
            colour[k].relax(size, b + vector, x + vector, width, &work_[task * work_length_]);
        }
      });
    });
  }

  std::shared_ptr<const Patches> patches_;
  std::unique_ptr<Smoother> others_;
  Buffer<double> magnitude_;
  bool symmetric_;
  std::vector<Colour> colours_;
  std::size_t work_length_ = 0;
  Buffer<Real> work_;  ///< for each task
};

}  // namespace

std::unique_ptr<Smoother> make_patch_smoother(const SmootherInputs& in,
                                              std::shared_ptr<const Patches> patches,
                                              std::unique_ptr<Smoother> others) {
  if (in.in_float) {
    return std::make_unique<PatchSmoother<float>>(in.a, in.magnitude, in.symmetric,
                                                  std::move(patches), std::move(others));
  }
  return std::make_unique<PatchSmoother<double>>(in.a, in.magnitude, in.symmetric,
                                                 std::move(patches), std::move(others));
}

}  // namespace acmg
