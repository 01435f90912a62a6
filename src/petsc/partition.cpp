#include "petsc/partition.hpp"

#include <cmath>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "linalg/ordering.hpp"
#include "petsc/bisection.hpp"

namespace acmg::petsc {
namespace {

constexpr Index regions_per_rank = 256;
constexpr Index most_rounds = 128;

/// A region's number times most_rounds, plus the round in which it reached the node.
using Labels = Buffer<PetscInt>;

/// Grows regions breadth-first from evenly spread sources, on all ranks at once. Each rank's last
/// region takes its nodes that none reaches. Returns the labels of own nodes and ghosts.
Labels grow_regions(const Ranks& ranks, const Shard& shard, const Ownership& regions) {
  const Csr& m = shard.matrix;
  const Halo halo(ranks, shard.nodes);
  // The earliest round wins a node, and then the lowest region.
  const PetscInt per_round = regions.total();
  const PetscInt unreached = (most_rounds - 1) * per_round + regions.first() + regions.count() - 1;
  Buffer<PetscInt> claim(m.columns, PETSC_MAX_INT);
  for (Index r = 0; r + 1 < regions.count(); ++r) {
    claim[std::int64_t{m.rows} * r / (regions.count() - 1)] = regions.first() + r;
  }
  for (Index round = 0; round + 2 < most_rounds; ++round) {
    const Buffer<Index> front = indices_where(m.rows, [&](Index i) {
      return round * per_round <= claim[i] && claim[i] < (round + 1) * per_round;
    });
    if (!ranks.any(!front.empty())) break;
    for (const Index i : front) {
      for (const Index j : m.columns_of(i)) claim[j] = std::min(claim[j], claim[i] + per_round);
    }
    halo.take_least(claim.data());
  }
  Labels labels = tabulate<PetscInt>(m.rows, [&](Index i) {
    const PetscInt won = std::min(claim[i], unreached);
    return won % per_round * most_rounds + won / per_round;
  });
  halo.extend(labels);
  return labels;
}

/// Sums the counts of equal pairs in a list of (region, region, count).
Buffer<PetscInt> merge_links(GlobalIndices links) {
  std::map<std::pair<PetscInt, PetscInt>, PetscInt> counts;
  for (std::size_t k = 0; k < links.size(); k += 3)
    counts[{links[k], links[k + 1]}] += links[k + 2];
  Buffer<PetscInt> merged;
  for (const auto& [pair, count] : counts)
    merged.insert(merged.end(), {pair.first, pair.second, count});
  return merged;
}

/// On every rank, the number of couplings between each pair of regions, and within each.
Csr region_graph(const Ranks& ranks, const Csr& m, const Labels& labels, const Ownership& regions) {
  const auto count = static_cast<Index>(regions.total());
  const Buffer<Index> region =
      tabulate<Index>(m.columns, [&](Index i) { return labels[i] / most_rounds; });
  const Lists members = group_by_label(Indices(region).first(m.rows), count);
  std::map<int, Buffer<PetscInt>> links;
  Buffer<PetscInt> tally(count, 0);
  Buffer<Index> met;
  for (Index r = 0; r < count; ++r) {
    for (const Index i : members[r]) {
      for (const Index j : m.columns_of(i)) {
        if (tally[region[j]]++ == 0) met.push_back(region[j]);
      }
    }
    for (const Index other : met) {
      Buffer<PetscInt>& list = links[regions.owner(r)];
      list.insert(list.end(), {r, other, std::exchange(tally[other], 0)});
    }
    met.clear();
  }

  const Buffer<PetscInt> all = ranks.join(merge_links(deliver(ranks, links)));
  Csr graph = csr_with_shape(count, count);
  std::ranges::fill(graph.start, 0);
  for (std::size_t k = 0; k < all.size(); k += 3) ++graph.start[all[k] + 1];
  graph.allocate_from_row_lengths();
  for (Index k = 0; k < graph.entries(); ++k) {
    graph.column[k] = static_cast<Index>(all[3 * k + 1]);
    graph.value[k] = static_cast<double>(all[3 * k + 2]);
  }
  return graph;
}

/// Sends each node to its region's rank, where they line up by region and round.
Buffer<PetscInt> send_nodes(const Ranks& ranks, const Ownership& owners, const Labels& labels,
                            const Parts& parts) {
  std::map<int, Buffer<PetscInt>> lists;
  for (Index i = 0; i < owners.count(); ++i) {
    const PetscInt region = labels[i] / most_rounds;
    Buffer<PetscInt>& list = lists[parts.part[region]];
    list.push_back(PetscInt{parts.place[region]} * most_rounds + labels[i] % most_rounds);
    list.push_back(owners.first() + i);
  }
  const Buffer<PetscInt> pairs = deliver(ranks, lists);
  const Buffer<Index> keys =
      tabulate<Index>(count_of(pairs) / 2, [&](Index k) { return pairs[2 * k]; });
  const Lists by_key = group_by_label(keys, keys.empty() ? 0 : std::ranges::max(keys) + 1);
  return tabulate<PetscInt>(count_of(keys),
                            [&](Index k) { return pairs[2 * by_key.items[k] + 1]; });
}

}  // namespace

std::optional<Buffer<PetscInt>> better_partition(const Ranks& ranks, const Shard& shard) {
  const Csr& m = shard.matrix;
  const Ownership& owners = shard.nodes.owners();
  const double cut =
      ranks.sum(parallel_sum(m.entries(), [&](Index k) { return m.column[k] >= m.rows ? 1 : 0; }));
  // Twice what a cube of nodes loses through its six faces.
  const double nodes_per_rank = static_cast<double>(owners.total()) / ranks.count();
  const double fair_share = std::min(4 / std::cbrt(nodes_per_rank), 0.15);
  if (cut <= fair_share * ranks.sum(m.entries())) return std::nullopt;

  const double share_of_nodes = m.rows / nodes_per_rank;
  const Ownership regions(
      ranks, 1 + std::min(m.rows, static_cast<Index>(regions_per_rank * share_of_nodes)));
  const Labels labels = grow_regions(ranks, shard, regions);
  const Parts parts = bisect_recursively(region_graph(ranks, m, labels, regions), ranks.count());
  if (parts.cut > 0.7 * cut) return std::nullopt;
  return send_nodes(ranks, owners, labels, parts);
}

std::optional<Buffer<PetscInt>> better_order(const Ranks& ranks, const Shard& shard,
                                             Choice reordering) {
  const Csr& m = shard.matrix;
  // The ghosts get empty rows.
  Buffer<Offset> start = m.start;
  start.resize(m.columns + 1, m.entries());
  CsrView graph = m;
  graph.rows = m.columns;
  graph.start = {start};
  const Buffer<char> is_ghost = tabulate<char>(m.columns, [&](Index i) { return i >= m.rows; });
  const bool reorders = decide(reordering, [&] { return !is_locally_numbered(graph, is_ghost); });
  if (!ranks.any(reorders)) return std::nullopt;
  const Buffer<Index> order = reorders ? breadth_first_order(graph, is_ghost) : all_indices(m.rows);
  return tabulate<PetscInt>(m.rows,
                            [&](Index i) { return shard.nodes.owners().first() + order[i]; });
}

}  // namespace acmg::petsc
