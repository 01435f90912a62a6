#include "linalg/ordering.hpp"

#include <gtest/gtest.h>

#include <numeric>

#include "core/parallel.hpp"
#include "mesh/shortest_paths.hpp"
#include "support/grid_operators.hpp"

namespace acmg {
namespace {

Csr shuffled_grid(Index side) {
  Buffer<Index> order(static_cast<std::size_t>(side) * side);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(1));
  return submatrix(grid::matrix(side), order, positions_in(order, side * side), side * side);
}

TEST(BreadthFirstOrder, IsBreadthFirstByBoostGraphsDistances) {
  const Csr a = shuffled_grid(40);
  const Buffer<Index> order = breadth_first_order(a, Buffer<char>(a.rows, 0));
  ShortestPaths paths;
  const WeightedGraph graph{{a.start, a.column}, Buffer<double>(a.entries(), 1.0)};
  ASSERT_EQ(paths.search(graph, Indices(order).first(1), [](Index, Index) { return true; }).size(),
            order.size());
  EXPECT_TRUE(std::is_sorted(order.begin(), order.end(), [&](Index i, Index j) {
    return paths.distance(i) < paths.distance(j);
  }));
}

TEST(BreadthFirstOrder, RegionsListEachNodeOnceAndKeepNeighboursClose) {
  const Csr a = shuffled_grid(380);
  const Buffer<char> excluded =
      tabulate<char>(a.rows, [](Index i) { return static_cast<char>(i % 9 == 0); });
  const Buffer<Index> order = breadth_first_order(a, excluded);

  Buffer<Index> sorted = order;
  std::sort(sorted.begin(), sorted.end());
  ASSERT_TRUE(sorted == indices_where(a.rows, [&](Index i) { return excluded[i] == 0; }));

  const Buffer<Index> position = positions_in(order, a.rows);
  Index far = 0;
  for (const Index i : order) {
    for (const Index j : a.columns_of(i))
      far += position[j] != none && std::abs(position[i] - position[j]) > 2000;
  }
  EXPECT_LT(far, a.entries() / 100);

  for (const int threads : {1, 3}) {
    const ThreadScope scope(threads);
    EXPECT_TRUE(breadth_first_order(a, excluded) == order);
  }
}

}  // namespace
}  // namespace acmg
