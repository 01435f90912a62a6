#include "transform/lowest_modes.hpp"

#include <Eigen/Core>
#include <Eigen/Eigenvalues>
#include <cmath>

#include "core/instructions.hpp"
#include "core/noise.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"
#include "linalg/lanes.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

using Square = Eigen::MatrixXd;
using GramEntries = std::array<double, batch_width * batch_width>;

/// X^T Y, made symmetric.
Square inner_products(const Table& x, const Table& y, const Team& team) {
  const auto partial = [&](Range rows) {
    using Row = Lanes<double, batch_width>;
    GramEntries sums;
    // As many rows of the result at a time as stay in registers.
    constexpr int together = 4;
    for (int first = 0; first < batch_width; first += together) {
      std::array<Row, together> some{};
      for (Index i = rows.begin; i < rows.end; ++i) {
        const Row right = Row::load(y[i].data());
        for (int r = 0; r < together; ++r) some[r] += Row::all(x[i][first + r]) * right;
      }
      for (int r = 0; r < together; ++r) some[r].store(&sums[(first + r) * batch_width]);
    }
    return sums;
  };
  GramEntries total = vectorized_reduce(x.rows, partial, [](GramEntries a, const GramEntries& b) {
    for (int k = 0; k < count_of(a); ++k) a[k] += b[k];
    return a;
  });
  team.add_up(total);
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

/// Rayleigh and Ritz's best vectors in the span of x, given rhs = A x. Returns their
/// eigenvalues, or nothing if the matrix proves indefinite.
Eigen::VectorXd separate_modes(ConstVector own, const Table& rhs, Table& x, const Team& team) {
  const double sign = team.any(std::ranges::any_of(own, [](double d) { return d > 0; })) ? 1 : -1;
  const Square mass = sign * inner_products(x, weighted(own, x), team);
  const Square energy = sign * inner_products(x, rhs, team);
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
void step_inverse_iteration(Trial& trial, ConstVector own, const Eigen::VectorXd& values,
                            int iterations, Table& x, const Team& team) {
  Table rhs = trial.times(x);
  parallel_for(x.rows, [&](Index i) {
    for (int v = 0; v < batch_width; ++v) rhs[i][v] = values[v] * own[i] * x[i][v] - rhs[i][v];
  });
  const Eigen::ArrayXd lengths = inner_products(rhs, rhs, team).diagonal().array().sqrt();
  const auto unit = [&](int v) { return std::isnormal(lengths[v]) ? lengths[v] : 1; };
  parallel_for(x.rows, [&](Index i) {
    for (int v = 0; v < batch_width; ++v) rhs[i][v] /= unit(v);
  });
  const Table correction = trial.solve_roughly(std::move(rhs), iterations);
  parallel_for(x.rows, [&](Index i) {
    for (int v = 0; v < batch_width; ++v) x[i][v] += unit(v) * correction[i][v];
  });
}

}  // namespace

int improve_lowest_modes(Trial& trial, Table& vectors, const Team& team) {
  const Buffer<double> own = trial.diagonal();
  // Inexact steps can lose a mode that the last trial served badly, so noise brings it back.
  const bool is_first = vectors.columns == 0;
  const double amount = is_first ? 1 : 0.1;
  if (is_first) vectors = Table::zeros(count_of(own), batch_width);
  parallel_for(
      vectors.rows, [&, unknowns = trial.unknowns(), rows = team.sum(vectors.rows)](Index i) {
        const std::uint32_t unknown = unknowns[i];
        for (int v = 0; v < batch_width && own[i] != 0; ++v)
          vectors[i][v] +=
              amount * noise(unknown * batch_width + v) / std::sqrt(std::abs(own[i]) * rows);
      });
  const int most_steps = is_first ? 3 : 10;
  Eigen::VectorXd values = separate_modes(own, trial.times(vectors), vectors, team);
  for (int step = 0; step < most_steps && values.size() > 0; ++step) {
    step_inverse_iteration(trial, own, values, is_first ? 6 : 12, vectors, team);
    const Eigen::VectorXd before = values;
    values = separate_modes(own, trial.times(vectors), vectors, team);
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
