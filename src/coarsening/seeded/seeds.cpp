#include "coarsening/seeded/seeds.hpp"

#include <limits>

#include "core/parallel.hpp"

namespace acmg {
namespace {

constexpr float unreached = std::numeric_limits<float>::infinity();

Buffer<Claim> claim_along_front(const StrongGraph& graph, SeedSpacing spacing) {
  Buffer<Claim> claims(graph.nodes());
  const auto try_seed = [&](Index i) {
    const std::span<const Edge> edges = graph[i];
    if (claims[i] != Claim::free || edges.empty()) return;
    const Claim too_near = spacing == SeedSpacing::three_edges ? Claim::claimed : Claim::seed;
    for (const Edge edge : edges) {
      if (claims[edge.node] >= too_near) return;
    }
    for (const Edge edge : edges) claims[edge.node] = Claim::claimed;
    claims[i] = Claim::seed;
  };

  // Stretches of the front go in parallel; the nodes on their seams wait until the end.
  const Partition stretches(graph.nodes(), 32768);
  std::vector<Buffer<Index>> seams(stretches.parts());
  run_tasks(stretches.parts(), [&](Index part) {
    const Range own = stretches[part];
    std::fill(claims.begin() + own.begin, claims.begin() + own.end, Claim::free);
    Buffer<Index> seam;
    for (Index i = own.begin; i < own.end; ++i) {
      if (claims[i] != Claim::free) continue;
      bool inside = true;
      for (const Edge edge : graph[i]) inside &= own.contains(edge.node);
      inside ? try_seed(i) : seam.push_back(i);
    }
    seams[part] = std::move(seam);
  });
  for (const Buffer<Index>& seam : seams) {
    for (const Index i : seam) try_seed(i);
  }
  return claims;
}

/// The shortest way from a node to a seed by way of a neighbour, whose own way `known` gives.
template <class Known>
NearestSeed nearest_through_neighbours(std::span<const Edge> edges, const Known& known) {
  NearestSeed best{none, unreached};
  for (const Edge edge : edges) {
    const NearestSeed through = known(edge.node);
    const float distance = through.distance + 1 / edge.strength;
    best.seed = distance < best.distance ? through.seed : best.seed;
    best.distance = std::min(distance, best.distance);
  }
  return best;
}

}  // namespace

Seeds grow_seeds(const StrongGraph& graph, SeedSpacing spacing, const ReviseClaims& revise) {
  const Index nodes = graph.nodes();
  Buffer<Claim> claims = claim_along_front(graph, spacing);
  if (revise) revise(graph, claims);

  // Until the seeds are all known, each goes by the number of its node.
  const auto seed_itself = [&](Index j) {
    static constexpr std::array<float, 3> distance{unreached, unreached, 0};
    return NearestSeed{j, distance[static_cast<int>(claims[j])]};
  };
  Buffer<NearestSeed> nearest = tabulate<NearestSeed>(nodes, [&](Index i) {
    return claims[i] == Claim::seed ? seed_itself(i)
                                    : nearest_through_neighbours(graph[i], seed_itself);
  });
  const auto through_neighbours = [&](Index i) {
    return nearest_through_neighbours(graph[i], [&](Index j) { return nearest[j]; });
  };

  const Buffer<Index> far = indices_where(
      nodes, [&](Index i) { return nearest[i].seed == none && graph.edges_of[i].size() > 0; });
  const Buffer<NearestSeed> second_ring =
      tabulate<NearestSeed>(count_of(far), [&](Index f) { return through_neighbours(far[f]); });
  parallel_for(count_of(far), [&](Index f) { nearest[far[f]] = second_ring[f]; });

  // Strength is one-sided, so a claimed node may have no way to a seed, as in a stiff inclusion,
  // or only a long one, as on a line of nodes that the next line has claimed.
  constexpr float furthest = 2.9F;
  for (const Index f :
       indices_where(count_of(far), [&](Index g) { return second_ring[g].seed == none; })) {
    const Index i = far[f];
    nearest[i] = through_neighbours(i);
    if (nearest[i].distance > furthest) nearest[i] = {i, 0};
  }

  Seeds seeds{indices_where(nodes, [&](Index i) { return nearest[i].seed == i; }), {}};
  Buffer<Index> number(nodes);
  parallel_for(count_of(seeds.nodes), [&](Index s) { number[seeds.nodes[s]] = s; });
  parallel_for(nodes, [&](Index i) {
    if (nearest[i].seed != none) nearest[i].seed = number[nearest[i].seed];
  });
  seeds.nearest = std::move(nearest);
  return seeds;
}

}  // namespace acmg
