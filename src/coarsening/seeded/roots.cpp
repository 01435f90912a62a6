#include "coarsening/seeded/roots.hpp"

#include <limits>

#include "analysis/thresholds.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

constexpr float unreached = std::numeric_limits<float>::infinity();

Buffer<Mark> independent_set(const StrongGraph& graph, bool share_neighbours) {
  Buffer<Mark> marks(graph.nodes());
  const auto try_root = [&](Index i) {
    const std::span<const Edge> edges = graph[i];
    if (marks[i] != Mark::free || edges.empty()) return;
    const Mark too_near = share_neighbours ? Mark::root : Mark::covered;
    for (const Edge edge : edges) {
      if (marks[edge.node] >= too_near) return;
    }
    for (const Edge edge : edges) marks[edge.node] = Mark::covered;
    marks[i] = Mark::root;
  };

  // Stretches of the front go in parallel; the nodes on their seams wait until the end.
  const Partition stretches(graph.nodes(), 32768);
  std::vector<Buffer<Index>> seams(stretches.parts());
  run_tasks(stretches.parts(), [&](Index part) {
    const Range own = stretches[part];
    std::fill(marks.begin() + own.begin, marks.begin() + own.end, Mark::free);
    Buffer<Index> seam;
    for (Index i = own.begin; i < own.end; ++i) {
      if (marks[i] != Mark::free) continue;
      bool inside = true;
      for (const Edge edge : graph[i]) inside &= own.contains(edge.node);
      inside ? try_root(i) : seam.push_back(i);
    }
    seams[part] = std::move(seam);
  });
  for (const Buffer<Index>& seam : seams) {
    for (const Index i : seam) try_root(i);
  }
  return marks;
}

/// The shortest way from a node to a root by way of a neighbour, whose own way `known` gives.
template <class Known>
NearestRoot nearest_through_neighbours(std::span<const Edge> edges, const Known& known) {
  NearestRoot best{none, unreached};
  for (const Edge edge : edges) {
    const NearestRoot through = known(edge.node);
    const float distance = through.distance + 1 / edge.strength();
    best.root = distance < best.distance ? through.root : best.root;
    best.distance = std::min(distance, best.distance);
  }
  return best;
}

}  // namespace

Roots pick_roots(const StrongGraph& graph, bool share_neighbours, const ReviseRoots& revise) {
  const Index nodes = graph.nodes();
  Buffer<Mark> marks = independent_set(graph, share_neighbours);
  if (revise) revise(graph, marks);

  // Until the roots are all known, each goes by the number of its node.
  const auto root_itself = [&](Index j) {
    static constexpr std::array<float, 3> distance{unreached, unreached, 0};
    return NearestRoot{j, distance[static_cast<int>(marks[j])]};
  };
  Buffer<NearestRoot> nearest = tabulate<NearestRoot>(nodes, [&](Index i) {
    return marks[i] == Mark::root ? root_itself(i)
                                  : nearest_through_neighbours(graph[i], root_itself);
  });
  const auto through_neighbours = [&](Index i) {
    return nearest_through_neighbours(graph[i], [&](Index j) { return nearest[j]; });
  };

  const Buffer<Index> far =
      indices_where(nodes, [&](Index i) { return nearest[i].root == none && !graph[i].empty(); });
  const Buffer<NearestRoot> second_ring =
      tabulate<NearestRoot>(count_of(far), [&](Index f) { return through_neighbours(far[f]); });
  parallel_for(count_of(far), [&](Index f) { nearest[far[f]] = second_ring[f]; });

  // Strength is one-sided, so a covered node may have no way to a root, as in a stiff inclusion,
  // or only a long one, as on a line of nodes that the next line has covered.
  for (const Index f :
       indices_where(count_of(far), [&](Index g) { return second_ring[g].root == none; })) {
    const Index i = far[f];
    nearest[i] = through_neighbours(i);
    if (nearest[i].distance > threshold::furthest_root) nearest[i] = {i, 0};
  }

  Roots roots{indices_where(nodes, [&](Index i) { return nearest[i].root == i; }), {}};
  Buffer<Index> number(nodes);
  parallel_for(count_of(roots.nodes), [&](Index s) { number[roots.nodes[s]] = s; });
  parallel_for(nodes, [&](Index i) {
    if (nearest[i].root != none) nearest[i].root = number[nearest[i].root];
  });
  roots.nearest = std::move(nearest);
  return roots;
}

}  // namespace acmg
