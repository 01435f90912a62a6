#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "linalg/ordering.hpp"
#include "linalg/triplets.hpp"
#include "mesh/shortest_paths.hpp"
#include "petsc/system/migration.hpp"

namespace acmg::petsc {
namespace {

struct Parts {
  Buffer<int> part;     ///< for each vertex; parts with near numbers lie near each other
  Buffer<Index> place;  ///< of each vertex within its part, near ones together
  double cut = 0;       ///< the sum of the entries between parts
};

class Bisection {
 public:
  explicit Bisection(const Csr& graph)
      : graph_{{graph.start, graph.column}, Buffer<double>(graph.entries(), 1.0)},
        weight_(graph.rows),
        side_(graph.rows),
        seen_(graph.rows, 0),
        parts_{Buffer<int>(graph.rows, 0), Buffer<Index>(graph.rows)} {
    for (Index v = 0; v < graph.rows; ++v) {
      weight_[v] =
          std::accumulate(graph.block_at(graph.start[v]), graph.block_at(graph.start[v + 1]), 0.0);
    }
  }

  /// `vertices` are all those of part `first`, and become `count` parts.
  void split(std::span<Index> vertices, int first, int count) {
    line_up(vertices, first);
    if (count == 1) {
      for (Index k = 0; k < count_of(vertices); ++k) parts_.place[vertices[k]] = k;
      return;
    }
    const int half = count / 2;
    double wanted = 0;
    for (const Index v : vertices) wanted += weight_[v] * half / count;
    std::size_t taken = 0;
    for (; taken < vertices.size() && wanted > weight_[vertices[taken]] / 2; ++taken) {
      wanted -= weight_[vertices[taken]];
    }
    for (const Index v : vertices.subspan(taken)) parts_.part[v] = first + half;
    split(vertices.first(taken), first, half);
    split(vertices.subspan(taken), first + half, count - half);
  }

  Parts take_parts() { return std::move(parts_); }

 private:
  /// Orders each connected piece of a part from one far end to the other.
  void line_up(std::span<Index> vertices, int part) {
    ++visit_;
    Buffer<Index> line;
    for (const Index start : vertices) {
      if (seen_[start] == visit_) continue;
      const auto search = [&](Index source) {
        return paths_.search(graph_, Indices(&source, 1), [&](Index, Index to) {
          return parts_.part[to] == part && seen_[to] != visit_;
        });
      };
      const Indices reached = search(start);
      const Buffer<Index> piece(reached.begin(), reached.end());
      for (const Index v : piece) side_[v] = 0;
      Index end = piece.back();
      for (const double sign : {1.0, -1.0}) {
        const Indices from_end = search(end);
        for (const Index v : from_end) side_[v] += sign * paths_.distance(v);
        end = from_end.back();
      }
      for (const Index v : piece) seen_[v] = visit_;
      const auto added = line.insert(line.end(), piece.begin(), piece.end());
      std::stable_sort(added, line.end(), [&](Index v, Index w) { return side_[v] < side_[w]; });
    }
    std::ranges::copy(line, vertices.begin());
  }

  WeightedGraph graph_;
  Buffer<double> weight_;
  Buffer<double> side_;  ///< the distance to one end of a piece, less that to the other
  Buffer<Index> seen_;
  Index visit_ = 0;
  ShortestPaths paths_;
  Parts parts_;
};

/// Cuts a small graph into `count` parts in which the rows have about equal sums, by halving it
/// again and again across its longest direction.
Parts bisect_recursively(const Csr& graph, int count) {
  Buffer<Index> vertices = all_indices(graph.rows);
  Bisection bisection(graph);
  bisection.split(vertices, 0, count);
  Parts parts = bisection.take_parts();
  for (Index v = 0; v < graph.rows; ++v) {
    for (Offset k = graph.start[v]; k < graph.start[v + 1]; ++k) {
      if (parts.part[v] != parts.part[graph.column[k]]) parts.cut += graph.value[k];
    }
  }
  return parts;
}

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

  const Buffer<PetscInt> all = ranks.join(merge_links(deliver(ranks, std::move(links))));
  return csr_from_triplets(count, count, tabulate<Triplet>(count_of(all) / 3, [&](Index k) {
                             return Triplet{static_cast<Index>(all[3 * k]),
                                            static_cast<Index>(all[3 * k + 1]),
                                            static_cast<double>(all[3 * k + 2])};
                           }));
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
  const Buffer<PetscInt> pairs = deliver(ranks, std::move(lists));
  const Buffer<Index> keys =
      tabulate<Index>(count_of(pairs) / 2, [&](Index k) { return pairs[2 * k]; });
  const Lists by_key = group_by_label(keys, keys.empty() ? 0 : std::ranges::max(keys) + 1);
  return tabulate<PetscInt>(count_of(keys),
                            [&](Index k) { return pairs[2 * by_key.items[k] + 1]; });
}

/// Nothing if it would cut more than so many couplings. With `leaders`, each node is in its
/// leader's region.
std::optional<Buffer<PetscInt>> deal_out_regions(const Ranks& ranks, const Shard& shard,
                                                 double most_cut,
                                                 std::optional<GlobalIndices> leaders) {
  const Csr& m = shard.matrix;
  const Ownership& owners = shard.nodes.owners();
  const double share_of_nodes = 1.0 * m.rows * ranks.count() / static_cast<double>(owners.total());
  const Ownership regions(
      ranks, 1 + std::min(m.rows, static_cast<Index>(regions_per_rank * share_of_nodes)));
  Labels labels = grow_regions(ranks, shard, regions);
  if (leaders) {
    labels = StarForest(ranks, owners, *leaders).pulled(labels);
    Halo(ranks, shard.nodes).extend(labels);
  }
  const Parts parts = bisect_recursively(region_graph(ranks, m, labels, regions), ranks.count());
  if (parts.cut > most_cut) return std::nullopt;
  return send_nodes(ranks, owners, labels, parts);
}

}  // namespace

Buffer<PetscInt> partition_by_leaders(const Ranks& ranks, const Shard& shard,
                                      GlobalIndices leaders) {
  const Ownership& owners = shard.nodes.owners();
  std::map<int, Buffer<PetscInt>> lists;
  for (Index i = 0; i < owners.count(); ++i)
    lists[owners.owner(leaders[i])].push_back(owners.first() + i);
  Buffer<PetscInt> followers = deliver(ranks, std::move(lists));
  // Where few must move, the present partition stays balanced enough.
  constexpr double most_growth = 1.1;
  return ranks.max(count_of(followers)) <= most_growth * ranks.max(owners.count())
             ? followers
             : deal_out_regions(ranks, shard, INFINITY, leaders).value();
}

std::optional<Buffer<PetscInt>> better_partition(const Ranks& ranks, const Shard& shard) {
  const Csr& m = shard.matrix;
  const Ownership& owners = shard.nodes.owners();
  const double cut =
      ranks.sum(parallel_sum(m.entries(), [&](Index k) { return m.column[k] >= m.rows ? 1 : 0; }));
  // Twice what a cube of nodes loses through its six faces.
  const double nodes_per_rank = static_cast<double>(owners.total()) / ranks.count();
  const double fair_share = std::min(4 / std::cbrt(nodes_per_rank), 0.15);
  if (cut <= fair_share * ranks.sum(m.entries())) return std::nullopt;
  return deal_out_regions(ranks, shard, 0.7 * cut, std::nullopt);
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
