#include <gtest/gtest.h>

#include "core/noise.hpp"
#include "linalg/product.hpp"
#include "schwarz/patch_smoother.hpp"
#include "support/direct_solution.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

using Values = Buffer<double>;

/// Blocks on the pattern of a grid, with rows of unlike sizes.
Csr block_matrix(int size, bool symmetric) {
  Csr a = with_diagonal_first(grid::matrix(13));
  a.block = {size, size};
  a.value.resize(a.entries() * a.block.area());
  for (Index i = 0; i < a.scalar_rows(); ++i) {
    for (Offset k = a.start[i / size]; k < a.start[i / size + 1]; ++k) {
      for (Index j = a.column[k] * size, c = 0; c < size; ++c, ++j) {
        const double entry =
            i == j ? 5.0 * size : noise(symmetric ? (i + 1) * (j + 1) : 1000 * i + j);
        a.block_at(k)[i % size * size + c] = entry * std::pow(10.0, i % 3 + j % 3);
      }
    }
  }
  return a;
}

/// The textbook loop: each patch in turn is solved for its own rows of the residual.
Values plain_patch_sweep(const Csr& a, const Patches& patches, ConstVector b, Values x,
                         Direction direction) {
  const int size = a.block.height;
  Buffer<Index> order = patches.colours.items;
  if (direction == Direction::backward) std::ranges::reverse(order);
  for (const Index p : order) {
    const Indices nodes = patches.nodes[p];
    const auto row = [&](Index k) { return nodes[k / size] * size + k % size; };
    Values r(x.size());
    residual(a, b, x, r);
    Csr local = to_scalar(submatrix(a, nodes, positions_in(nodes, a.rows), count_of(nodes)));
    sort_rows(local);
    const Values change = test::direct_solution(
        local, tabulate<double>(local.rows, [&](Index k) { return r[row(k)]; }));
    for (Index k = 0; k < local.rows; ++k) x[row(k)] += change[k];
  }
  return x;
}

template <class Real>
void expect_textbook_sweeps(int size, bool symmetric, double tolerance) {
  const Csr a = block_matrix(size, symmetric);
  const auto aggregate_of =
      tabulate<Index>(a.rows, [](Index i) { return i / 13 / 3 * 5 + i % 13 / 3; });
  const auto patches = find_patches({a, {}, symmetric, 0, aggregate_of, 25, {}, {}}, Choice::yes);
  ASSERT_TRUE(patches->cover_the_level);
  ASSERT_GT(patches->nodes.items.size(), a.rows);

  constexpr bool in_float = std::is_same_v<Real, float>;
  const auto order = std::make_shared<SweepOrder>(order_for_sweeps(a));
  const SlicedMatrix sliced(a, order);
  const auto smoother =
      make_patch_smoother({sliced, {}, symmetric, in_float, {}, {}, {}}, patches, nullptr);
  const Values b = grid::noise(a.scalar_rows(), 1);
  const Values x = grid::noise(a.scalar_rows(), 2);
  for (const Direction direction : {Direction::forward, Direction::backward}) {
    LevelVectors v{{*order, in_float, 1}, {*order, in_float, 1}, {*order, in_float, 1}};
    const Values placed_b = order->to_places(b, 0.0);
    const Values placed_x = order->to_places(x, 0.0);
    for (Index p = 0; p < order->vector_length(); ++p) {
      v.b.data<Real>()[p] = static_cast<Real>(std::ldexp(placed_b[p], -sliced.exponents()[p]));
      v.x.data<Real>()[p] = static_cast<Real>(placed_x[p]);
    }
    smoother->smooth(sliced, v, direction);
    const Values swept =
        order->to_nodes(Values(v.x.data<Real>(), v.x.data<Real>() + order->vector_length()));
    EXPECT_LT(grid::relative_distance(swept, plain_patch_sweep(a, *patches, b, x, direction)),
              tolerance);
  }
}

TEST(PatchSmoother, IsBlockGaussSeidelOnOverlappingPatches) {
  for (const int size : {1, 3, 4}) {
    for (const bool symmetric : {true, false}) {
      SCOPED_TRACE(size);
      expect_textbook_sweeps<double>(size, symmetric, 1e-12);
      expect_textbook_sweeps<float>(size, symmetric, 1e-4);
    }
  }
}

}  // namespace
}  // namespace acmg
