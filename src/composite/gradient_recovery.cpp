#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "composite/bubble_form.hpp"
#include "composite/least_squares.hpp"
#include "core/build_lists.hpp"

namespace acmg::composite {
namespace {

/// A fit is sound if no monomial is nearly a combination of the others on its samples, and if it
/// does not magnify errors in the values much. Extrapolating to an unknown value must magnify more.
constexpr double least_quadratic_pivot = 1e-2;
constexpr double least_cubic_pivot = 1e-3;
constexpr double least_extrapolating_pivot = 1e-4;
constexpr double largest_amplification = 6;
constexpr double largest_extrapolating_amplification = 30;

/// A linear map after which the edges at a vertex are of length 1 and point evenly in all
/// directions, so that stretched cells are fitted as well as round ones.
class LocalFrame {
 public:
  LocalFrame(const Simplices& simplices, Index v) : origin_(simplices.points[v]) {
    const Indices ring = simplices.neighbours[v];
    const auto covariance = [&](const Point& a, const Point& b) {
      double sum = 0;
      for (const Index w : ring) {
        const Point edge = simplices.points[w] - origin_;
        sum += dot(a, edge) * dot(b, edge);
      }
      return sum * simplices.dimension / count_of(ring);
    };
    for (int axis = 0; axis < simplices.dimension; ++axis) {
      Point& row = rows_[axis];
      row = unit_axes[axis];
      for (int done = 0; done < axis; ++done)
        row = row - covariance(row, rows_[done]) * rows_[done];
      row = (1 / std::sqrt(covariance(row, row))) * row;
    }
  }

  [[nodiscard]] Point position(const Point& x) const {
    const Point d = x - origin_;
    return {dot(rows_[0], d), dot(rows_[1], d), dot(rows_[2], d)};
  }

  /// How a local coordinate changes along an axis of the mesh.
  [[nodiscard]] double derivative(int local_axis, int axis) const {
    return rows_[local_axis][axis];
  }

 private:
  Point origin_;
  std::array<Point, 3> rows_{};
};

/// Makes the rows of one vertex after another.
class StencilMaker {
 public:
  StencilMaker(const Simplices& simplices, const Buffer<char>& known)
      : simplices_(simplices), known_(known), reached_from_(simplices.vertices(), none) {}

  /// Leaves the row empty where nothing fits.
  void fill_row(Index v, int degree, std::vector<Index>& columns, std::vector<double>& values) {
    const LocalFrame frame(simplices_, v);
    while (degree >= 2 && !widen_until_fitted(v, degree, frame)) --degree;
    if (degree < 2) return;
    columns.swap(samples_);
    values.swap(stencil_);
  }

 private:
  bool widen_until_fitted(Index v, int degree, const LocalFrame& frame) {
    constexpr int most_rings = 4;
    ++search_;
    reached_.assign(1, v);
    reached_from_[v] = search_;
    samples_.clear();
    std::size_t expanded = 0;
    for (int ring = 1; ring <= most_rings; ++ring) {
      for (const std::size_t end = reached_.size(); expanded < end; ++expanded) {
        for (const Index w : simplices_.neighbours[reached_[expanded]]) {
          if (std::exchange(reached_from_[w], search_) == search_) continue;
          reached_.push_back(w);
          if (known_[w] != 0) samples_.push_back(w);
        }
      }
      if (ring >= degree - 1 && fit(v, degree, frame)) return true;
    }
    return false;
  }

  /// The polynomial passes through the vertex's own value where that is known.
  bool fit(Index v, int degree, const LocalFrame& frame) {
    const int dimension = simplices_.dimension;
    const bool anchored = known_[v] != 0;
    const int unknowns = monomial_count(dimension, degree) + (anchored ? 0 : 1);
    const Index count = count_of(samples_);
    if (5 * count < 6 * unknowns) return false;
    system_.start(count, unknowns);
    weights_.resize(count);
    for (Index k = 0; k < count; ++k) {
      const Point x = frame.position(simplices_.points[samples_[k]]);
      weights_[k] = 1 / std::max(dot(x, x), 0.01);
      write_monomials(x, dimension, degree, weights_[k], system_.equation(k).data());
      if (!anchored) system_.equation(k).back() = weights_[k];
    }
    const double quadratic_pivot = anchored ? least_quadratic_pivot : least_extrapolating_pivot;
    if (!system_.factor(degree == 3 ? least_cubic_pivot : quadratic_pivot)) return false;

    stencil_.assign(static_cast<std::size_t>(count + (anchored ? 1 : 0)) * dimension, 0.0);
    for (int local = 0; local < dimension; ++local) {
      const std::vector<double>& of_weighted = system_.weights_for(local);
      double amplification = 0;
      for (Index k = 0; k < count; ++k) {
        const double factor = weights_[k] * of_weighted[k];
        amplification += std::abs(factor);
        for (int axis = 0; axis <= local; ++axis) {
          const double part = factor * frame.derivative(local, axis);
          stencil_[k * dimension + axis] += part;
          if (anchored) stencil_[count * dimension + axis] -= part;
        }
      }
      if (amplification >
          (anchored ? largest_amplification : largest_extrapolating_amplification)) {
        return false;
      }
    }
    if (anchored) samples_.push_back(v);
    return true;
  }

  const Simplices& simplices_;
  const Buffer<char>& known_;
  LeastSquares system_;
  Index search_ = 0;
  Buffer<Index> reached_from_;
  std::vector<Index> reached_;
  std::vector<Index> samples_;
  std::vector<double> weights_;
  std::vector<double> stencil_;  ///< [samples][dimension]
};

}  // namespace

Csr gradient_recovery(const Simplices& simplices, const Buffer<char>& known, int degree) {
  PerThread<std::optional<StencilMaker>> makers;
  const auto fill_row = [&](Index v, std::vector<Index>& columns, std::vector<double>& values) {
    std::optional<StencilMaker>& maker = makers.local();
    if (!maker) maker.emplace(simplices, known);
    maker->fill_row(v, degree, columns, values);
  };
  return build_valued_lists(simplices.vertices(), fill_row, 256, "matrix entries")
      .as_rows<Csr>(simplices.vertices(), {simplices.dimension, 1});
}

}  // namespace acmg::composite
