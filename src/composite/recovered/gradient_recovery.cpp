#include "composite/recovered/gradient_recovery.hpp"

#include <optional>

#include "composite/recovered/least_squares.hpp"
#include "composite/recovered/surroundings.hpp"
#include "core/build_lists.hpp"
#include "core/instructions.hpp"

namespace acmg::composite {
namespace {

/// A fit is sound if no monomial is nearly a combination of the others on its samples, and if it
/// does not magnify errors in the values much. Extrapolating to an unknown value must magnify more.
constexpr double least_quadratic_pivot = 1e-2;
constexpr double least_cubic_pivot = 1e-3;
constexpr double least_extrapolating_pivot = 1e-4;
constexpr double largest_amplification = 12;
constexpr double largest_extrapolating_amplification = 30;

/// Makes the rows of one vertex after another.
class StencilMaker {
 public:
  StencilMaker(const ElementMesh& mesh, const Buffer<char>& known)
      : mesh_(mesh), known_(known), rings_(mesh) {}

  /// Leaves the row empty where nothing fits.
  void fill_row(Index v, int degree, std::vector<Index>& columns, std::vector<double>& values) {
    const LocalFrame frame(mesh_, v);
    while (degree >= 2 && !widen_until_fitted(v, degree, frame)) --degree;
    if (degree < 2) return;
    columns.swap(samples_);
    values.swap(stencil_);
  }

 private:
  bool widen_until_fitted(Index v, int degree, const LocalFrame& frame) {
    constexpr int most_rings = 4;
    rings_.start(v);
    candidates_.clear();
    // At the boundary all samples are on one side, which takes a ring more.
    const int fewest_rings = degree - 1 + mesh_.on_boundary[v];
    for (int ring = 1; ring <= most_rings; ++ring) {
      for (const Index w : rings_.next()) {
        const Point x = frame.position(mesh_.points[w]);
        if (known_[w] != 0) candidates_.push_back({dot(x, x), w});
      }
      if (ring < fewest_rings) continue;
      // Rings in space hold many more samples than are needed, and the nearest fit better.
      const double share = ring == degree - 1 ? 2.2 : 4;
      const auto enough = static_cast<Index>(share * monomial_count(mesh_.dimension, degree));
      if (4 * count_of(candidates_) > 5 * enough) {
        take_nearest(enough);
        if (fit(v, degree, frame)) return true;
      }
      take_nearest(count_of(candidates_));
      if (fit(v, degree, frame)) return true;
    }
    return false;
  }

  /// About so many: all within a distance, so that a symmetric mesh gets a symmetric stencil.
  void take_nearest(Index count) {
    double reach = INFINITY;
    if (count < count_of(candidates_)) {
      reach = 0;
      for (const Candidate& one : candidates_) reach += one.square / count_of(candidates_);
      for (int step = 0; step < 3; ++step) {
        const auto within = std::ranges::count_if(
            candidates_, [&](const Candidate& one) { return one.square <= reach; });
        reach *= std::sqrt((count + 1.0) / static_cast<double>(within + 1));
      }
    }
    samples_.resize(candidates_.size());
    std::size_t taken = 0;
    for (const Candidate& one : candidates_) {
      samples_[taken] = one.vertex;
      taken += one.square <= reach ? 1 : 0;
    }
    samples_.resize(taken);
  }

  /// The polynomial passes through the vertex's own value where that is known.
  bool fit(Index v, int degree, const LocalFrame& frame) {
    const int dimension = mesh_.dimension;
    const bool anchored = known_[v] != 0;
    const int unknowns = monomial_count(dimension, degree) + (anchored ? 0 : 1);
    const Index count = count_of(samples_);
    if (5 * count < 6 * unknowns) return false;
    system_.start(count, unknowns);
    run_with(instruction_set(), [&] { write_equations(degree, anchored, frame); });
    const double quadratic_pivot = anchored ? least_quadratic_pivot : least_extrapolating_pivot;
    if (!system_.factor(degree == 3 ? least_cubic_pivot : quadratic_pivot)) return false;

    const ConstVector of_weighted = system_.weights_for_first(dimension);
    stencil_.resize(static_cast<std::size_t>(count + (anchored ? 1 : 0)) * dimension);
    Point amplification;
    Point total;
    for (Index k = 0; k < count; ++k) {
      const Point local = weights_[k] * Point{of_weighted[k], of_weighted[count + k],
                                              dimension == 3 ? of_weighted[2 * count + k] : 0};
      amplification += {std::abs(local.x), std::abs(local.y), std::abs(local.z)};
      const Point weight = frame.gradient(local);
      total += weight;
      for (int axis = 0; axis < dimension; ++axis) stencil_[k * dimension + axis] = weight[axis];
    }
    if (std::max({amplification.x, amplification.y, amplification.z}) >
        (anchored ? largest_amplification : largest_extrapolating_amplification)) {
      return false;
    }
    for (int axis = 0; axis < dimension && anchored; ++axis)
      stencil_[count * dimension + axis] = -total[axis];
    if (anchored) samples_.push_back(v);
    return true;
  }

  void write_equations(int degree, bool anchored, const LocalFrame& frame) {
    const Index count = count_of(samples_);
    weights_.resize(count + 3);
    for (Index first = 0; first < count; first += 4) {
      const std::array<Four, 3> x = frame.positions(
          [&](int k) { return mesh_.points[samples_[std::min(first + k, count - 1)]]; });
      Four square{};
      for (const Four& along : x) square += along * along;
      const Four weight =
          Four::of([&](int k) { return first + k < count ? 1 / std::max(square[k], 0.01) : 0; });
      weight.store(&weights_[first]);
      Four* const out = system_.four_equations(first / 4);
      write_monomials(x, mesh_.dimension, degree, weight, out);
      if (!anchored) out[monomial_count(mesh_.dimension, degree)] = weight;
    }
  }

  const ElementMesh& mesh_;
  const Buffer<char>& known_;
  LeastSquares system_;
  Rings rings_;
  struct Candidate {
    double square;  ///< of its distance in the local frame
    Index vertex;
  };
  std::vector<Candidate> candidates_;
  std::vector<Index> samples_;
  std::vector<double> weights_;
  std::vector<double> stencil_;  ///< [samples][dimension]
};

}  // namespace

Csr gradient_recovery(const ElementMesh& mesh, const Buffer<char>& known, int degree) {
  PerThread<std::optional<StencilMaker>> makers;
  const auto fill_row = [&](Index v, std::vector<Index>& columns, std::vector<double>& values) {
    std::optional<StencilMaker>& maker = makers.local();
    if (!maker) maker.emplace(mesh, known);
    maker->fill_row(v, degree, columns, values);
  };
  return build_valued_lists(mesh.vertices(), fill_row, vertex_grain, "matrix entries")
      .as_rows<Csr>(mesh.vertices(), {mesh.dimension, 1});
}

Field with_gradients(const Csr& recovery, int components, Buffer<double> values) {
  Field field{components, std::move(values), {}};
  field.gradients.resize(field.values.size());
  const auto recover = [&](Index v) {
    for (int c = 0; c < components; ++c) {
      field.gradients[v * components + c] = recovered_gradient(
          recovery, v, [&](Index w) { return field.values[w * components + c]; });
    }
  };
  parallel_for(recovery.rows, recover, vertex_grain);
  return field;
}

}  // namespace acmg::composite
