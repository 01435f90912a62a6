// What a local polynomial fit needs of the mesh around a vertex.
#pragma once

#include <utility>

#include "composite/recovered/element_mesh.hpp"
#include "composite/recovered/least_squares.hpp"

namespace acmg::composite {

/// A linear map after which the edges at a vertex are of length 1 and point evenly in all
/// directions, so that stretched cells are fitted as well as round ones.
class LocalFrame {
 public:
  LocalFrame(const ElementMesh& mesh, Index v) : origin_(mesh.points[v]) {
    const Indices ring = mesh.neighbours[v];
    Tensor spread;
    for (const Index w : ring)
      spread = spread + outer(mesh.points[w] - origin_, mesh.points[w] - origin_);
    const auto covariance = [&](const Point& a, const Point& b) {
      return dot(a, spread * b) * mesh.dimension / count_of(ring);
    };
    for (int axis = 0; axis < mesh.dimension; ++axis) {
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

  /// Those of point(0), ..., point(3).
  template <class PointOf>
  [[nodiscard]] std::array<Four, 3> positions(const PointOf& point) const {
    const std::array<Point, 4> d{point(0) - origin_, point(1) - origin_, point(2) - origin_,
                                 point(3) - origin_};
    std::array<Four, 3> local{};
    for (int axis = 0; axis < 3; ++axis) {
      const Four along = Four::of([&](int k) { return d[k][axis]; });
      for (int row = axis; row < 3; ++row) local[row] += Four::all(rows_[row][axis]) * along;
    }
    return local;
  }

  /// From one by the local coordinates.
  [[nodiscard]] Point gradient(const Point& local) const {
    return local.x * rows_[0] + local.y * rows_[1] + local.z * rows_[2];
  }

 private:
  Point origin_;
  std::array<Point, 3> rows_{};
};

/// A breadth-first search, ring by ring, that one thread uses for many vertices.
class Rings {
 public:
  explicit Rings(const ElementMesh& mesh)
      : mesh_(mesh), search_of_(mesh.vertices(), none), reached_(mesh.vertices() + 1) {}

  void start(Index vertex) {
    reached_[0] = vertex;
    search_of_[vertex] = ++search_;
    ring_ = {0, 1};
  }

  Indices next() {
    // Whether a neighbour is new cannot be predicted, so there is no branch on it.
    Index end = ring_.end;
    for (Index k = ring_.begin; k < ring_.end; ++k) {
      for (const Index w : mesh_.neighbours[reached_[k]]) {
        reached_[end] = w;
        end += std::exchange(search_of_[w], search_) != search_ ? 1 : 0;
      }
    }
    ring_ = {ring_.end, end};
    return Indices(reached_).subspan(ring_.begin, ring_.size());
  }

 private:
  const ElementMesh& mesh_;
  Buffer<Index> search_of_;  ///< the last that reached each vertex
  Index search_ = 0;
  Buffer<Index> reached_;
  Range ring_;  ///< the last, in `reached_`
};

}  // namespace acmg::composite
