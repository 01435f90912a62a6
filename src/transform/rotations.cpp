#include "transform/rotations.hpp"

#include "analysis/sample.hpp"
#include "analysis/structure_thresholds.hpp"
#include "coarsening/near_nullspace.hpp"
#include "linalg/block_diagonal.hpp"
#include "linalg/vectors.hpp"

namespace acmg {
namespace {

/// A turn in the plane of two axes.
struct Turn {
  int from;
  int to;
};

/// One guess at what the first unknowns of a node are.
struct Kinematics {
  std::vector<int> axes;  ///< of each displacement
  std::vector<Turn> turns;
};

/// The amounts of the rows of `vectors` that cancel most of `rest`, by least squares.
std::vector<double> cancelling_amounts(const Table& vectors, ConstVector rest) {
  const int count = vectors.rows;
  std::vector<double> gram(count * count);
  std::vector<double> squares(count);
  for (int k = 0; k < count * count; ++k) gram[k] = dot(vectors[k / count], vectors[k % count]);
  for (int k = 0; k < count; ++k) squares[k] = gram[k * (count + 1)];
  invert_block(gram.data(), squares.data(), count);
  std::vector<double> amounts(count, 0.0);
  for (int k = 0; k < count * count; ++k)
    amounts[k / count] -= gram[k] * dot(vectors[k % count], rest);
  return amounts;
}

double remainder_of(const Table& vectors, ConstVector amounts, Buffer<double> rest) {
  for (Index k = 0; k < vectors.rows; ++k) add_scaled(amounts[k], vectors[k], rest);
  return norm(rest);
}

class RotationFit {
 public:
  RotationFit(const Csr& a, const Table& positions, Kinematics guess, const Team& team)
      : a_(a),
        positions_(positions),
        guess_(std::move(guess)),
        team_(team),
        size_(a.block.height) {}

  /// What the modes leave of the terms of a row, once they are known.
  double misfit = 0;

  /// Empty unless a turn needs the further unknowns, and each is then nearly a null vector.
  Table modes() {
    const int moves = count_of(guess_.axes);
    const Buffer<Index> nodes = clearest_nodes();
    if (!team_.any(!nodes.empty())) return {};
    std::vector<std::vector<double>> angles;
    int needing = 0;
    for (const Turn turn : guess_.turns) {
      Table of_angles = Table::zeros(size_ - moves, count_of(nodes) * size_);
      Buffer<double> of_turn(of_angles.columns, 0.0);
      double terms = 0;
      for (Index s = 0; s < count_of(nodes); ++s) {
        for_each_scaled_entry(nodes[s], [&](Index other, int r, int c, double value) {
          const double term = c < moves ? value * motion(turn, c, positions_[nodes[s]], other) : 0;
          of_turn[s * size_ + r] += term;
          terms += term * term;
          if (c >= moves) of_angles[c - moves][s * size_ + r] += value;
        });
      }
      of_turn = team_.joined(of_turn);
      of_angles = with_joined_rows(of_angles);
      terms = team_.sum(terms);
      std::vector<double>& fitted = angles.emplace_back(cancelling_amounts(of_angles, of_turn));
      const double left = remainder_of(of_angles, fitted, of_turn);
      if (left > threshold::fitted_rotation * std::sqrt(terms)) return {};
      misfit += terms > 0 ? left / std::sqrt(terms) : 0;
      if (norm(of_turn) > threshold::zero_row_sum * std::sqrt(terms))
        needing += left < threshold::fitted_rotation * norm(of_turn) ? 1 : 0;
      // Inertia and rounding leave a little, which would cost the modes their exactness.
      std::vector<double> whole = fitted;
      for (double& angle : whole) angle = std::round(angle);
      if (remainder_of(of_angles, whole, of_turn) <=
          4 * left + threshold::null_residual * norm(of_turn))
        fitted = whole;
    }
    return needing > 0 ? tabulated(angles) : Table();
  }

 private:
  [[nodiscard]] Table with_joined_rows(const Table& own) const {
    Table all{own.rows, 0, {}};
    for (Index k = 0; k < own.rows; ++k) {
      const Buffer<double> row = team_.joined(own[k]);
      all.columns = count_of(row);
      all.values.insert(all.values.end(), row.begin(), row.end());
    }
    return all;
  }

  [[nodiscard]] double offset(int axis, ConstVector origin, Index node) const {
    return axis < positions_.columns ? positions_[node][axis] - origin[axis] : 0;
  }
  [[nodiscard]] double motion(Turn turn, int component, ConstVector origin, Index node) const {
    const int axis = guess_.axes[component];
    return axis == turn.to     ? offset(turn.from, origin, node)
           : axis == turn.from ? -offset(turn.to, origin, node)
                               : 0;
  }

  /// Calls visit(other node, row, column, value over the root of the row's diagonal).
  template <class Visit>
  void for_each_scaled_entry(Index node, const Visit& visit) const {
    for (int r = 0; r < size_; ++r) {
      const double root = std::sqrt(std::abs(a_.leading_diagonal(node * size_ + r)));
      for (Offset k = a_.start[node]; k < a_.start[node + 1] && root > 0; ++k) {
        for (int c = 0; c < size_; ++c)
          visit(a_.column[k], r, c, a_.block_at(k)[r * size_ + c] / root);
      }
    }
  }

  /// Of a sample of the nodes that have further unknowns, the half that feels a translation least,
  /// and so lies beside no support.
  Buffer<Index> clearest_nodes() {
    const int moves = count_of(guess_.axes);
    const Buffer<Index> able = indices_where(
        team_.own(a_.rows), [&](Index i) { return a_.leading_diagonal(i * size_ + moves) != 0; });
    std::vector<std::pair<double, Index>> ranked;
    for (const Index node : follow(sample_indices(count_of(able), threshold::small_sample), able)) {
      std::vector<double> sums(size_, 0.0);
      double terms = 0;
      for_each_scaled_entry(node, [&](Index, int r, int c, double value) {
        sums[r] += c < moves ? value : 0;
        terms += c < moves ? std::abs(value) : 0;
      });
      double left = 0;
      for (const double sum : sums) left += std::abs(sum);
      if (terms > 0) ranked.emplace_back(left / terms, node);
    }
    std::ranges::sort(ranked);
    misfit = team_.mean(ranked.empty() ? 0 : ranked[(ranked.size() - 1) / 2].first, a_.rows);
    return tabulate<Index>((count_of(ranked) + 1) / 2, [&](Index k) { return ranked[k].second; });
  }

  [[nodiscard]] Table tabulated(const std::vector<std::vector<double>>& angles) const {
    const int moves = count_of(guess_.axes);
    const Buffer<double> origin = first_position(positions_, team_);
    Table modes = Table::zeros(a_.scalar_rows(), moves + count_of(angles));
    parallel_for(modes.rows, [&](Index i) {
      const int c = i % size_;
      if (c < moves) modes[i][c] = 1;
      for (int t = 0; t < count_of(angles); ++t)
        modes[i][moves + t] =
            c < moves ? motion(guess_.turns[t], c, origin, i / size_) : angles[t][c - moves];
    });
    return modes;
  }

  const Csr& a_;
  const Table& positions_;
  Kinematics guess_;
  const Team& team_;
  int size_;
};

}  // namespace

Table modes_with_rotations(const Csr& a, const Table& positions, int& translations,
                           const Team& team) {
  const Kinematics in_space{{0, 1, 2}, {{0, 1}, {0, 2}, {1, 2}}};
  const Kinematics plane_frame{{0, 1}, {{0, 1}}};
  const Kinematics plate{{2}, {{0, 2}, {1, 2}}};
  const Kinematics beam{{1}, {{0, 1}}};
  const int size = a.block.height;
  if (positions.columns == 0 || size == 1) return {};
  const Buffer<double> first = first_position(positions, team);
  const auto is_constant = [&](int axis) {
    bool varies = false;
    for (Index i = 0; i < positions.rows && axis < positions.columns && !varies; ++i)
      varies = positions[i][axis] != first[axis];
    return !team.any(varies);
  };
  std::vector<Kinematics> guesses;
  if (size > 3) guesses = {in_space};
  if (size == 3 && is_constant(2)) guesses = {plane_frame, plate};
  if (size == 2 && is_constant(1) && is_constant(2)) guesses = {beam};
  Table best;
  double least = INFINITY;
  for (const Kinematics& guess : guesses) {
    RotationFit fit(a, positions, guess, team);
    Table modes = fit.modes();
    if (modes.columns == 0 || fit.misfit >= least) continue;
    least = fit.misfit;
    translations = count_of(guess.axes);
    best = std::move(modes);
  }
  return best;
}

}  // namespace acmg
