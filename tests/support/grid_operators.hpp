// Finite-volume operators on a square grid, for modules that sit below the gallery.
#pragma once

#include <cmath>
#include <functional>
#include <random>
#include <vector>

#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "linalg/vectors.hpp"

namespace acmg::grid {

struct Equation {
  double leak = 1;  ///< to the ground, along the left side; 0 leaves the matrix singular
  double wind = 0;  ///< along x, upwinded
  std::function<double(Index x, Index y)> conductivity = [](Index, Index) { return 1.0; };
};

inline Csr matrix(Index side, const Equation& equation = {}) {
  std::vector<Triplet> entries;
  const auto link = [&](Index i, Index j, double k, double wind) {
    entries.insert(entries.end(), {{i, i, k}, {i, j, -k}, {j, j, k + wind}, {j, i, -k - wind}});
  };
  for (Index y = 0; y < side; ++y) {
    for (Index x = 0; x < side; ++x) {
      const Index i = y * side + x;
      if (x == 0) entries.push_back({i, i, equation.leak});
      if (x > 0) link(i - 1, i, equation.conductivity(x, y), equation.wind);
      if (y > 0) link(i - side, i, equation.conductivity(x, y), 0);
    }
  }
  return csr_from_triplets(side * side, side * side, entries);
}

inline Buffer<double> noise(Index size, unsigned seed = 1) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Buffer<double> values(size);
  for (double& value : values) value = uniform(random);
  return values;
}

inline Buffer<double> times(const CsrView& a, ConstVector x) {
  Buffer<double> y(a.rows * a.block.height);
  multiply(a, x, y);
  return y;
}

inline double relative_distance(ConstVector x, ConstVector reference) {
  Buffer<double> difference(x.begin(), x.end());
  add_scaled(-1, reference, difference);
  return norm(difference) / norm(reference);
}

}  // namespace acmg::grid
