#include "transform/lowest_modes.hpp"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <cmath>

#include "core/instructions.hpp"
#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "krylov/krylov.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

using Square = Eigen::MatrixXd;
using GramEntries = std::array<double, batch_width * batch_width>;

/// X^T Y, made symmetric.
Square inner_products(const Table& x, const Table& y) {
  const auto partial = [&](Range rows) {
    GramEntries sums{};
    for (Index i = rows.begin; i < rows.end; ++i) {
      for (int r = 0; r < batch_width; ++r) {
        for (int c = 0; c < batch_width; ++c) sums[r * batch_width + c] += x[i][r] * y[i][c];
      }
    }
    return sums;
  };
  const GramEntries total =
      vectorized_reduce(x.rows, partial, [](GramEntries a, const GramEntries& b) {
        for (int k = 0; k < count_of(a); ++k) a[k] += b[k];
        return a;
      });
  const Square products = Square::Map(total.data(), batch_width, batch_width);
  return (products + products.transpose()) / 2;
}

void mix_columns(Table& x, const Square& mixture) {
  GramEntries by_rows;
  for (int k = 0; k < count_of(by_rows); ++k)
    by_rows[k] = mixture(k / batch_width, k % batch_width);
  vectorized_ranges(x.rows, [&](Range rows) {
    for (Index i = rows.begin; i < rows.end; ++i) {
      std::array<double, batch_width> mixed;
      multiply_blocks(1, x[i].data(), by_rows.data(), mixed.data(), Fixed<1>{},
                      Fixed<batch_width>{}, Fixed<batch_width>{});
      std::ranges::copy(mixed, x[i].begin());
    }
  });
}

Table weighted(ConstVector weights, Table x) {
  parallel_for(x.rows, [&](Index i) {
    for (double& value : x[i]) value *= weights[i];
  });
  return x;
}

Table times(SlicedMatrix& a, const Table& x) {
  Table product{x.rows, batch_width, Buffer<double>(x.values.size())};
  a.apply(x.values, product.values);
  return product;
}

/// Rayleigh and Ritz's best vectors in the span of x, given rhs = A x. Returns their
/// eigenvalues, or nothing if the matrix proves indefinite.
Eigen::VectorXd separate_modes(ConstVector own, const Table& rhs, Table& x) {
  const double sign = std::ranges::max(own) > 0 ? 1 : -1;
  const Square mass = sign * inner_products(x, weighted(own, x));
  const Square energy = sign * inner_products(x, rhs);
  if (!mass.allFinite() || !energy.allFinite() || !(energy.diagonal().minCoeff() > 0)) return {};
  const Eigen::VectorXd unit = energy.diagonal().cwiseSqrt().cwiseInverse();
  Eigen::SelfAdjointEigenSolver<Square> eigen(
      Square(unit.asDiagonal() * energy * unit.asDiagonal()));
  const Square basis = unit.asDiagonal() * eigen.eigenvectors() *
                       eigen.eigenvalues().cwiseMax(1e-14).cwiseSqrt().cwiseInverse().asDiagonal();
  eigen.compute(Square(-basis.transpose() * mass * basis));
  const Eigen::VectorXd sizes = eigen.eigenvalues().cwiseAbs().cwiseMax(1e-300).cwiseSqrt();
  mix_columns(x, basis * eigen.eigenvectors() * sizes.cwiseInverse().asDiagonal());
  return sizes.cwiseAbs2().cwiseInverse();
}

/// x becomes value A^-1 D x, by a few iterations that start from x.
void step_inverse_iteration(Cycle& trial, ConstVector own, const Eigen::VectorXd& values,
                            int iterations, Table& x) {
  Table rhs = times(trial.matrix(), x);
  parallel_for(x.rows, [&](Index i) {
    for (int v = 0; v < batch_width; ++v) rhs[i][v] = values[v] * own[i] * x[i][v] - rhs[i][v];
  });
  std::array<KrylovControl, batch_width> controls;
  for (KrylovControl& control : controls) control.max_iterations = iterations;
  Buffer<double> correction = filled(count_of(rhs.values), 0.0);
  // Floats need loads of about unit length.
  const Eigen::ArrayXd lengths = inner_products(rhs, rhs).diagonal().array().sqrt();
  const bool in_float =
      trial.suits_float_iteration() && lengths.allFinite() && lengths.minCoeff() > 0;
  const auto unit = [&](int v) { return in_float ? lengths[v] : 1; };
  parallel_for(x.rows, [&](Index i) {
    for (int v = 0; v < batch_width; ++v) rhs[i][v] /= unit(v);
  });
  in_float ? cg_in_float(trial.matrix(), trial, rhs.values, correction, controls)
           : cg(trial.matrix(), trial, rhs.values, correction, controls);
  parallel_for(x.rows, [&](Index i) {
    for (int v = 0; v < batch_width; ++v) x[i][v] += unit(v) * correction[i * batch_width + v];
  });
}

}  // namespace

int improve_lowest_modes(Cycle& trial, Table& vectors) {
  const Buffer<double> own = trial.matrix().diagonal();
  // Inexact steps can lose a mode that the last trial served badly, so noise brings it back.
  const bool is_first = vectors.empty();
  const double amount = is_first ? 1 : 0.1;
  if (is_first) vectors = Table::zeros(count_of(own), batch_width);
  parallel_for(vectors.rows, [&](Index i) {
    const std::uint32_t unknown = trial.matrix().order().unknown_of(i);
    for (int v = 0; v < batch_width && own[i] != 0; ++v)
      vectors[i][v] +=
          amount * noise(unknown * batch_width + v) / std::sqrt(std::abs(own[i]) * vectors.rows);
  });
  const int most_steps = is_first ? 3 : 10;
  Eigen::VectorXd values = separate_modes(own, times(trial.matrix(), vectors), vectors);
  for (int step = 0; step < most_steps && values.size() > 0; ++step) {
    step_inverse_iteration(trial, own, values, is_first ? 6 : 12, vectors);
    const Eigen::VectorXd before = values;
    values = separate_modes(own, times(trial.matrix(), vectors), vectors);
    if (values.size() == 0) return 0;
    // Rough vectors will do, but a null vector must be exact. Its value keeps falling, at times
    // slowly once it lies well below the others.
    const Eigen::ArrayXd above_null = (values.array() - trial_shift).abs().max(1e-17);
    const Eigen::ArrayXd fall = (before.array() - trial_shift) / above_null;
    if (step > 0 && (fall < 4 || (fall < 30 && 10 * above_null > above_null.maxCoeff())).all())
      break;
  }
  return static_cast<int>((values.array() - trial_shift < threshold::null_energy).count());
}

}  // namespace acmg
