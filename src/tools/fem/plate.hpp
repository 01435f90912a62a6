// Kirchhoff's plate, D lap^2 u = q, on Hsieh-Clough-Tocher triangles.
#pragma once

#include "tools/fem/assembly.hpp"
#include "tools/fem/clough_tocher.hpp"

namespace acmg::fem {

struct Plate {
  double rigidity = 1;
  double poisson = 0.3;
  double load = 1;  ///< for each unit of area
};

/// A vertex carries u, du/dx and du/dy, and an edge the derivative of u along its normal, which
/// points to the right of the way from its lower vertex to its higher.
class PlateSpace {
 public:
  /// Takes triangles of 3 or 6 nodes in the x-y plane. Edges count as straight.
  explicit PlateSpace(const Mesh& triangles);

  /// Each element has its 3 vertices and then its 3 edges.
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const UnknownMap& unknowns() const { return unknowns_; }
  [[nodiscard]] Index rows() const { return count_of(slot_of_row_); }

  /// With no supports.
  [[nodiscard]] LinearSystem assemble(const Plate& plate) const;

  /// Flags the rows that clamping the whole boundary fixes.
  [[nodiscard]] Buffer<char> clamped_rows() const;

  /// [rows][6]: 1, x, y, x^2, xy and y^2 about `origin`, which the space holds exactly.
  [[nodiscard]] Table quadratics(const Point& origin) const;

  /// Gives this space's unknowns the values that a coarse function has at their nodes; the spaces
  /// are not nested. `parent` is the coarse element around each element of this mesh.
  [[nodiscard]] Csr interpolation_from(const PlateSpace& coarse, Indices parent) const;

 private:
  [[nodiscard]] CloughTocher element(Index e) const;
  [[nodiscard]] CloughTocher::PerUnknown<Index> rows_of(Index e) const;
  [[nodiscard]] Point place_of(Index row) const;
  [[nodiscard]] double unknown_of(const Slope& slope, Index row) const;

  Mesh mesh_;
  UnknownMap unknowns_;
  Buffer<Index> slot_of_row_;  ///< 3 node + component
  std::vector<Point> normal_;  ///< of each edge node; zero at a vertex
};

}  // namespace acmg::fem
