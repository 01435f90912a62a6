#include "analysis/hierarchical.hpp"

#include <gtest/gtest.h>

#include <Eigen/Core>
#include <cmath>

#include "core/parallel.hpp"
#include "linalg/triplets.hpp"

namespace acmg {
namespace {

/// Poisson on squares with integrated Legendre functions, and no stored zeros. Along an axis,
/// every `degree`th function is a vertex's.
Csr integrated_legendre_matrix(Index cells, Index degree) {
  const Index size = degree + 1;
  // A column holds a function's Legendre coefficients.
  Eigen::MatrixXd value = Eigen::MatrixXd::Zero(size, size);
  Eigen::MatrixXd slope = value;
  value(0, 0) = value(0, degree) = value(1, degree) = slope(0, degree) = 0.5;
  value(1, 0) = slope(0, 0) = -0.5;
  for (Index k = 2; k <= degree; ++k) {
    value(k, k - 1) = 1 / std::sqrt(4.0 * k - 2);
    value(k - 2, k - 1) = -value(k, k - 1);
    slope(k - 1, k - 1) = std::sqrt(k - 0.5);
  }
  const Eigen::VectorXd norms = Eigen::ArrayXd::LinSpaced(size, 0.5, degree + 0.5).inverse();
  const Eigen::MatrixXd mass = value.transpose() * norms.asDiagonal() * value;
  const Eigen::MatrixXd stiffness = slope.transpose() * norms.asDiagonal() * slope;

  const Index side = cells * degree + 1;
  std::vector<Triplet> entries;
  for (Index cell = 0; cell < cells * cells; ++cell) {
    const auto row = [&](Index i) {
      return (cell / cells * degree + i / size) * side + cell % cells * degree + i % size;
    };
    for (Index i = 0; i < size * size; ++i) {
      for (Index j = 0; j < size * size; ++j) {
        const double entry = stiffness(i / size, j / size) * mass(i % size, j % size) +
                             mass(i / size, j / size) * stiffness(i % size, j % size);
        if (entry != 0) entries.push_back({row(i), row(j), entry});
      }
    }
  }
  return csr_from_triplets(side * side, side * side, entries);
}

TEST(HierarchicalVertices, AreFoundAtEachDegreeThoughFewRowsAreTheirs) {
  for (Index degree = 2; degree <= 7; ++degree) {
    const Index cells = 16;
    const Index side = cells * degree + 1;
    const Csr a = integrated_legendre_matrix(cells, degree);
    const Buffer<Index> vertices = indices_where(
        a.rows, [&](Index i) { return i % side % degree == 0 && i / side % degree == 0; });
    EXPECT_EQ(hierarchical_vertices(a, filled<char>(a.rows, 0), false), vertices) << degree;
  }
}

}  // namespace
}  // namespace acmg
