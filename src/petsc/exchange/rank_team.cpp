#include "petsc/exchange/rank_team.hpp"

#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg::petsc {

RankTeam::RankTeam(const Ranks& ranks, Ownership owners, GlobalIndices ghosts, Index whole)
    : ranks_(ranks),
      owners_(std::move(owners)),
      numbers_(owners_.own_numbers()),
      whole_(whole),
      halo_(ranks, owners_, ghosts) {
  numbers_.insert(numbers_.end(), ghosts.begin(), ghosts.end());
}

RankTeam RankTeam::of_unknowns(int size) const {
  const auto number = [&](Index k) { return ghosts()[k / size] * size + k % size; };
  return {ranks_, owners_.of_unknowns(size), tabulate<PetscInt>(count_of(ghosts()) * size, number),
          whole_ * size};
}

void RankTeam::extend(Table& table, int size) const {
  if (table.columns == 0) return;
  extend(table.values, size * table.columns);
  table.rows = nodes() * size;
}

void RankTeam::refresh_bytes(std::span<std::byte> values) const {
  // A rank with no nodes must name the same width too, or PETSc's tags would fall out of step.
  const double width = max(static_cast<double>(values.size()) / std::max(nodes(), 1));
  if (width > 0) halo_.refresh(values.data(), static_cast<std::size_t>(width));
}

/// The least name spreads from tree to tree, and each tree that takes it takes its constant too.
void RankTeam::reconcile(Indices tree_of, Vector factors) const {
  struct Anchored {
    std::int64_t name;
    double factor;
  };
  const Index length = count_of(factors);
  Buffer<Anchored> trees = tabulate<Anchored>(length, [&](Index tree) {
    return Anchored{std::int64_t{tree} * ranks_.count() + ranks_.own(), 1};
  });
  Buffer<Anchored> unknowns(length);
  for (bool has_changed = true; any(std::exchange(has_changed, false));) {
    parallel_for(own(length), [&](Index i) {
      unknowns[i] = {trees[tree_of[i]].name, trees[tree_of[i]].factor * factors[i]};
    });
    refresh(unknowns);
    for (Index ghost = own(length); ghost < length; ++ghost) {
      Anchored& tree = trees[tree_of[ghost]];
      if (unknowns[ghost].name >= tree.name) continue;
      tree = {unknowns[ghost].name, unknowns[ghost].factor / factors[ghost]};
      has_changed = true;
    }
  }
  parallel_for(length, [&](Index i) { factors[i] = unknowns[i].factor; });
}

/// The triangles of each rank's Q R, one below another, have the angles of the whole vectors.
std::vector<Index> RankTeam::independent_vectors(Index count, Index length,
                                                 FunctionRef<double(Index, Index)> entry,
                                                 FunctionRef<double(Index)> dependence) const {
  Table columns = Table::zeros(count, length);
  Table triangle = Table::zeros(count, count);
  for (Index m = 0; m < count; ++m) {
    parallel_for(length, [&](Index i) { columns[m][i] = entry(m, i); });
    triangle[m][m] = orthonormalize(Vector(columns.values).first(std::size_t{1} * m * length),
                                    columns[m], 0, triangle[m].data());
  }
  const Buffer<double> all = joined(triangle.values);
  const auto stacked = [&](Index m, Index i) {
    return all[(i - i % count + m) * count + i % count];
  };
  return acmg::independent_vectors(count, count * ranks_.count(), stacked, dependence);
}

}  // namespace acmg::petsc
