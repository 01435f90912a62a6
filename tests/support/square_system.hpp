// A small Poisson system behind the public C++ handles, for tests that use the library as its
// callers do.
#pragma once

#include <acmg/acmg.hpp>
#include <vector>

#include "../../examples/poisson.h"

namespace acmg::test {

struct SquareSystem {
  explicit SquareSystem(std::int32_t side) {
    Poisson p = poisson_create(side);
    n = p.nodes;
    elements = p.elements;
    row_start.assign(p.row_start, p.row_start + n + 1);
    columns.assign(p.columns, p.columns + row_start.back());
    values.assign(p.values, p.values + row_start.back());
    b.assign(p.b, p.b + n);
    triangles.assign(p.triangles, p.triangles + 3 * elements);
    coordinates.assign(p.coordinates, p.coordinates + 2 * n);
    poisson_destroy(&p);
    matrix = Matrix::from_csr(row_start, columns, values);
    mesh = Mesh(2, n, 3, triangles);
    mesh.set_coordinates(2, coordinates);
  }

  /// With several levels however small the system is.
  static Solver new_solver() {
    Solver solver;
    solver.set("coarse_size", "20").set("threads", "1");
    return solver;
  }

  [[nodiscard]] Solver ready_solver() const {
    Solver solver = new_solver();
    solver.setup(matrix, mesh);
    return solver;
  }

  [[nodiscard]] std::vector<double> zeros() const { return std::vector<double>(n); }

  /// M b
  [[nodiscard]] std::vector<double> applied(Solver& solver) const {
    std::vector<double> z = zeros();
    solver.apply(b, z);
    return z;
  }

  [[nodiscard]] Matrix scaled_matrix(double factor) const {
    std::vector<double> scaled = values;
    for (double& value : scaled) value *= factor;
    return Matrix::from_csr(row_start, columns, scaled);
  }

  std::int64_t n = 0;
  std::int64_t elements = 0;
  std::vector<std::int32_t> row_start, columns, triangles;
  std::vector<double> values, b, coordinates;
  Matrix matrix;
  Mesh mesh;
};

}  // namespace acmg::test
