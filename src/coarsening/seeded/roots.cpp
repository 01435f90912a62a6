#include "coarsening/seeded/roots.hpp"

#include <limits>
#include <numeric>

#include "analysis/thresholds.hpp"
#include "core/instructions.hpp"

namespace acmg {
namespace {

constexpr float unreached = std::numeric_limits<float>::infinity();

/// The node after `node` on a line: one of at most two neighbours, each strong for the other.
Index next_on_line(const StrongGraph& graph, Index node, Index previous) {
  Index next = none;
  graph.for_each_edge(node, [&](Index j, float) {
    if (j == previous || graph.degree(j) > 2) return;
    graph.for_each_edge(j, [&](Index k, float) { next = k == node ? j : next; });
  });
  return next;
}

/// Makes every third node of a line a root, from its free end. Roots then stand side by side on
/// neighbouring lines, whatever the numbering, and the next level has clean lines too.
void space_roots_along_lines(const StrongGraph& graph, std::span<Mark> marks) {
  const Buffer<Index> ends =
      indices_where(graph.nodes(), [&](Index i) { return graph.degree(i) == 1; });
  const auto space = [&](Range own) {
    std::vector<Index> line;
    for (const Index end : Indices(ends).subspan(own.begin, own.size())) {
      line.assign({none, end});
      while (line.back() != none) line.push_back(next_on_line(graph, line.back(), line.end()[-2]));
      const Index last = line.end()[-2];
      if (last < end && graph.degree(last) == 1) continue;
      // The last node may lead on to others, which this thread must leave alone.
      for (std::size_t k = 1; k + 2 < line.size(); k += 3) {
        if (k > 1) marks[line[k - 1]] = Mark::covered;
        marks[line[k]] = Mark::root;
        marks[line[k + 1]] = Mark::covered;
      }
    }
  };
  parallel_ranges(count_of(ends), space, 64);
}

/// Where members meet, a frame's nodes have more than two neighbours. With roots there, each member
/// interpolates between its own ends.
void make_roots_of_joints(const StrongGraph& graph, std::span<Mark> marks) {
  const auto is_joint = [&](Index i) {
    Index most = 0;
    if (graph.degree(i) > 2)
      graph.for_each_edge(i, [&](Index j, float) { most = std::max(most, graph.degree(j)); });
    return most > 0 && most <= 2;
  };
  for (const Index joint : indices_where(graph.nodes(), is_joint)) {
    graph.for_each_edge(joint, [&](Index j, float) { marks[j] = Mark::covered; });
    marks[joint] = Mark::root;
  }
}

Buffer<Mark> independent_set(const StrongGraph& graph, const LevelPlan& plan) {
  Buffer<Mark> marks = filled(graph.nodes(), Mark::free);
  if (plan.follows_lines) space_roots_along_lines(graph, marks);
  if (plan.prolongation == ProlongationKind::fourth_order) make_roots_of_joints(graph, marks);
  const Mark too_near = plan.roots_may_share_neighbours ? Mark::root : Mark::covered;
  // Returns false for a node that must wait, since it has neighbours outside `own`.
  const auto try_root = [&, mark = marks.data()](Index i, Range own) {
    if (mark[i] != Mark::free || graph.degree(i) == 0) return true;
    bool inside = true;
    Mark highest = Mark::free;
    graph.for_each_edge(i, [&](Index j, float) {
      inside &= own.contains(j);
      highest = std::max(highest, mark[own.contains(j) ? j : i]);
    });
    if (!inside || highest >= too_near) return inside;
    graph.for_each_edge(i, [&](Index j, float) { mark[j] = Mark::covered; });
    mark[i] = Mark::root;
    return true;
  };

  // Stretches of the front go in parallel, and then their seams from the middle of one to that of
  // the next. Nodes that reach further wait until the end.
  const Partition stretches(graph.nodes(), 32768);
  std::vector<Buffer<Index>> seams(stretches.parts());
  run_tasks(stretches.parts(), [&](Index part) {
    const Range own = stretches[part];
    Buffer<Index> seam;
    for (Index i = own.begin; i < own.end; ++i) {
      if (!try_root(i, own)) seam.push_back(i);
    }
    seams[part] = std::move(seam);
  });
  std::vector<Buffer<Index>> waiting(stretches.parts() + 1);
  run_tasks(count_of(waiting), [&](Index seam) {
    const auto middle = [&](Index part) {
      return std::midpoint(stretches[part].begin, stretches[part].end);
    };
    const Range own{seam == 0 ? 0 : middle(seam - 1),
                    seam == stretches.parts() ? graph.nodes() : middle(seam)};
    for (Index part = std::max(seam - 1, 0); part <= seam && part < stretches.parts(); ++part) {
      for (const Index i : seams[part]) {
        if (own.contains(i) && !try_root(i, own)) waiting[seam].push_back(i);
      }
    }
  });
  for (const Buffer<Index>& seam : waiting) {
    for (const Index i : seam) try_root(i, {0, graph.nodes()});
  }
  return marks;
}

/// For each node itself or its most strongly connected root, by the number of that root's node.
Buffer<NearestRoot> adjacent_roots(const StrongGraph& graph, std::span<const Mark> marks) {
  Buffer<NearestRoot> nearest(in_words(graph.nodes()));
  const auto find = [&, mark = marks.data()](Range slices) {
    for (Index s = slices.begin; s < slices.end; ++s) {
      Ints root = Ints{} + none;
      Floats strongest{};
      for (const EdgeStep& step : graph.steps(s)) {
        const Floats strength = step.strengths().part[0];
        const Floats kind =
            Lanes<float>::of([&](int lane) {
              return std::bit_cast<float>(static_cast<Index>(mark[step.node[lane]]));
            }).part[0];
        const Ints is_nearer = (reinterpret_cast<Ints>(kind) == static_cast<Index>(Mark::root)) &
                               (strength > strongest);
        root = is_nearer ? *reinterpret_cast<const Ints*>(step.node.data()) : root;
        strongest = is_nearer ? strength : strongest;
      }
      const Floats distance = 1 / strongest;
      for (Index lane = 0, i = s * word_lanes; lane < word_lanes; ++lane, ++i) {
        const std::array<NearestRoot, 2> either{{{root[lane], distance[lane]}, {i, 0}}};
        nearest[i] = either[i < graph.nodes() && mark[i] == Mark::root];
      }
    }
  };
  vectorized_ranges(graph.slices(), find, graph.grain());
  return nearest;
}

}  // namespace

Roots pick_roots(const StrongGraph& graph, const LevelPlan& plan, const ReviseRoots& revise) {
  const Index nodes = graph.nodes();
  Buffer<Mark> marks = independent_set(graph, plan);
  if (revise) revise(marks);

  // Until the roots are all known, each goes by the number of its node.
  Buffer<NearestRoot> nearest = adjacent_roots(graph, marks);
  const auto through_neighbours = [&](Index i) {
    NearestRoot best{none, unreached};
    graph.for_each_edge(i, [&](Index j, float strength) {
      const float distance = nearest[j].distance + 1 / strength;
      best.root ^= (best.root ^ nearest[j].root) & -Index{distance < best.distance};
      best.distance = std::min(distance, best.distance);
    });
    return best;
  };

  const Buffer<Index> far = indices_where(
      nodes, [&](Index i) { return Index{nearest[i].root == none} & Index{graph.degree(i) > 0}; });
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
