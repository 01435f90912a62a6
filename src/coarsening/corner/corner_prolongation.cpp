#include "coarsening/corner/corner_prolongation.hpp"

#include <cmath>

#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"

namespace acmg {
namespace {

/// How far to look for a strong path, in lengths of the strongest edge.
constexpr double strong_radius = 3;

/// A row that comes from strong paths alone keeps this many coarse nodes, none over so many times
/// as far as the nearest.
constexpr std::size_t most_nearest = 4;
constexpr double farthest_ratio = 2.5;

/// The matrix of the entries that append(i, entries) adds for i = 0, ..., count - 1.
Csr collect_matrix(Index rows, Index columns, Index count,
                   FunctionRef<void(Index, std::vector<Triplet>&)> append) {
  const Partition partition(count, default_grain / 8);
  std::vector<std::vector<Triplet>> parts(partition.parts());
  run_tasks(partition.parts(), [&](Index part) {
    for (Index i = partition[part].begin; i < partition[part].end; ++i) append(i, parts[part]);
  });
  std::vector<Triplet> entries;
  for (const auto& part : parts) entries.insert(entries.end(), part.begin(), part.end());
  return csr_from_triplets(rows, columns, entries);
}

/// For each node, the distances from the coarse nodes whose search reaches it.
Csr distances_from(const CornerAgglomeration& agglomeration,
                   FunctionRef<Indices(Index, ShortestPaths&)> search) {
  const Indices coarse_nodes = agglomeration.coarse_nodes();
  PerThread<ShortestPaths> workspaces;
  const auto append = [&](Index coarse, std::vector<Triplet>& entries) {
    ShortestPaths& paths = workspaces.local();
    for (const Index node : search(coarse_nodes[coarse], paths)) {
      entries.push_back({node, coarse, paths.distance(node)});
    }
  };
  const Index count = count_of(coarse_nodes);
  return collect_matrix(agglomeration.level().nodes(), count, count, append);
}

void copy_row(const Csr& a, Index row, std::vector<Triplet>& entries) {
  entries.clear();
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    entries.push_back({row, a.column[k], a.value[k]});
  }
}

bool has_entry(const Csr& a, Index row, Index column) {
  return std::binary_search(a.column.begin() + a.start[row], a.column.begin() + a.start[row + 1],
                            column);
}

void keep_nearest(std::vector<Triplet>& distances) {
  std::ranges::sort(distances, {}, [](const Triplet& t) { return std::pair(t.value, t.column); });
  while (distances.size() > most_nearest ||
         distances.back().value > farthest_ratio * distances.front().value) {
    distances.pop_back();
  }
}

void append_inverse_distances(std::span<const Triplet> distances, std::vector<Triplet>& entries) {
  double sum = 0;
  for (const Triplet& distance : distances) sum += 1 / distance.value;
  for (const Triplet& distance : distances) {
    // The only distance of a coarse node is 0.
    const double weight = distances.size() == 1 ? 1 : 1 / (distance.value * sum);
    entries.push_back({distance.row, distance.column, weight});
  }
}

}  // namespace

Csr corner_prolongation(const CornerAgglomeration& agglomeration) {
  const Csr inward = distances_from(agglomeration, [&](Index node, ShortestPaths& paths) {
    return agglomeration.search_inward(node, paths);
  });
  const Csr strong = distances_from(agglomeration, [&](Index node, ShortestPaths& paths) {
    return agglomeration.search_strong(node, strong_radius, paths);
  });
  PerThread<std::vector<Triplet>> workspaces;
  const auto append_row = [&](Index node, std::vector<Triplet>& entries) {
    std::vector<Triplet>& distances = workspaces.local();
    copy_row(inward, node, distances);
    if (agglomeration.level().constrained[node] == 0) {
      std::erase_if(distances,
                    [&](const Triplet& t) { return !has_entry(strong, node, t.column); });
    }
    if (distances.size() < 2 && strong.start[node] < strong.start[node + 1]) {
      copy_row(strong, node, distances);
      keep_nearest(distances);
    }
    append_inverse_distances(distances, entries);
  };
  return collect_matrix(inward.rows, inward.columns, inward.rows, append_row);
}

Buffer<double> sigma_scale(const Csr& p, ConstVector fine_volumes, ConstVector coarse_volumes) {
  Buffer<double> restricted(p.columns);
  multiply(transpose(p), fine_volumes, restricted);
  return tabulate<double>(p.columns, [&](Index coarse) {
    const double sigma = coarse_volumes[coarse] / restricted[coarse];
    return std::isnormal(sigma) ? sigma : 1;
  });
}

}  // namespace acmg
