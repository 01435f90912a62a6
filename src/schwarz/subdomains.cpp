#include "schwarz/subdomains.hpp"

#include <algorithm>
#include <map>

#include "core/build_lists.hpp"
#include "core/parallel.hpp"

namespace acmg {
namespace {

using NodeSet = std::vector<Index>;

/// For each of `count` sets, what gather(set, items) puts into it, rising and without repeats.
template <class Gather>
Lists gather_sets(Index count, Index grain, const Gather& gather) {
  const auto fill = [&](Index set, NodeSet& items) {
    gather(set, items);
    make_set(items);
  };
  return build_lists(count, fill, grain, "nodes in subdomains");
}

/// A row longer than 100 + 10 times the mean ties distant nodes together, as a constraint does.
Index longest_local_row(const Csr& a) {
  return 100 + 10 * (a.entries() / std::max(a.rows, 1));
}

constexpr Index subdomain_grain = 8;

}  // namespace

Lists widen(const Csr& a, const Lists& subdomains, int layers) {
  const Index longest = longest_local_row(a);
  const auto is_local = [&](Index node) { return count_of(a.columns_of(node)) <= longest; };
  PerThread<Buffer<Index>> marks;
  const auto grow = [&](Index subdomain, NodeSet& nodes) {
    Buffer<Index>& reached_by = marks.local();
    reached_by.resize(a.rows, none);
    const auto reach = [&](Index node) {
      if (std::exchange(reached_by[node], subdomain) != subdomain) nodes.push_back(node);
    };
    std::ranges::for_each(subdomains[subdomain], reach);
    Index next = 0;
    for (int layer = 0; layer < layers && next < count_of(nodes); ++layer) {
      for (const Index end = count_of(nodes); next < end; ++next) {
        if (!is_local(nodes[next])) continue;
        for (const Index neighbour : a.columns_of(nodes[next])) {
          if (is_local(neighbour)) reach(neighbour);
        }
      }
    }
  };
  Lists widened = gather_sets(subdomains.size(), subdomain_grain, grow);
  widened.start.erase(std::unique(widened.start.begin(), widened.start.end()), widened.start.end());
  return widened;
}

void cover_remaining_nodes(Index nodes, Lists& subdomains) {
  std::vector<bool> covered(nodes, false);
  for (const Index node : subdomains.items) covered[node] = true;
  for (Index node = 0; node < nodes; ++node) {
    if (!covered[node]) subdomains.push_back({&node, 1});
  }
}

Lists interface_subdomains(const Csr& a, Indices part_of, Index parts) {
  const Index longest = longest_local_row(a);
  const Lists touching = gather_sets(a.rows, default_grain, [&](Index node, NodeSet& set) {
    if (part_of[node] == none || count_of(a.columns_of(node)) > longest) return;
    set.push_back(part_of[node]);
    for (const Index neighbour : a.columns_of(node)) {
      const Index other = part_of[neighbour];
      const bool local = count_of(a.columns_of(neighbour)) <= longest;
      if (local && other != none && other < part_of[node]) set.push_back(other);
    }
  });

  // Nodes that touch one part are its interior, two a face, and more an edge or a corner.
  std::vector<NodeSet> interior(parts);
  std::map<NodeSet, NodeSet> shared;
  for (Index node = 0; node < a.rows; ++node) {
    const Indices set = touching[node];
    if (set.size() == 1) interior[set[0]].push_back(node);
    if (set.size() > 1) shared[NodeSet(set.begin(), set.end())].push_back(node);
  }

  Lists subdomains;
  std::vector<bool> paired(parts, false);
  for (auto& [between, nodes] : shared) {
    if (between.size() == 2) {
      for (const Index part : between) {
        nodes.insert(nodes.end(), interior[part].begin(), interior[part].end());
        paired[part] = true;
      }
    }
    subdomains.push_back(nodes);
  }
  for (Index part = 0; part < parts; ++part) {
    if (!paired[part] && !interior[part].empty()) subdomains.push_back(interior[part]);
  }
  cover_remaining_nodes(a.rows, subdomains);
  return subdomains;
}

Lists coupled_subdomains(const Csr& a, const Lists& subdomains) {
  const Lists holders = invert(subdomains, a.rows);
  PerThread<Buffer<Index>> marks;
  return gather_sets(subdomains.size(), subdomain_grain, [&](Index subdomain, NodeSet& set) {
    // For each node, and then for each subdomain.
    Buffer<Index>& met_by = marks.local();
    met_by.resize(a.rows + subdomains.size(), none);
    const auto reach = [&](Index node) {
      if (std::exchange(met_by[node], subdomain) == subdomain) return;
      for (const Index other : holders[node]) {
        if (std::exchange(met_by[a.rows + other], subdomain) != subdomain) set.push_back(other);
      }
    };
    for (const Index node : subdomains[subdomain]) {
      reach(node);
      std::ranges::for_each(a.columns_of(node), reach);
    }
  });
}

}  // namespace acmg
