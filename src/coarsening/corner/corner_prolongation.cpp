#include "coarsening/corner/corner.hpp"
#include "coarsening/corner/thresholds.hpp"
#include "core/build_lists.hpp"

namespace acmg {
namespace {

constexpr Index search_grain = 256;

/// For each node, the distances from the coarse nodes whose search reaches it; columns rise.
Csr distances_from(Indices coarse_nodes, Index all_nodes,
                   FunctionRef<Indices(Index, ShortestPaths&)> search) {
  PerThread<ShortestPaths> workspaces;
  const auto reach = [&](Index coarse, std::vector<Index>& nodes, std::vector<double>& distances) {
    ShortestPaths& paths = workspaces.local();
    for (const Index node : search(coarse_nodes[coarse], paths)) {
      nodes.push_back(node);
      distances.push_back(paths.distance(node));
    }
  };
  return transpose(
      build_valued_lists(count_of(coarse_nodes), reach, search_grain).as_rows<Csr>(all_nodes));
}

/// Each is a distance, and the coarse node that is so far.
using Sources = std::vector<std::pair<double, Index>>;

void take_nearest(const Csr& distances, Index node, Sources& sources) {
  sources.clear();
  for (Offset k = distances.start[node]; k < distances.start[node + 1]; ++k) {
    sources.emplace_back(distances.value[k], distances.column[k]);
  }
  std::ranges::sort(sources);
  while (count_of(sources) > corner_threshold::most_nearest ||
         sources.back().first > corner_threshold::farthest_ratio * sources.front().first) {
    sources.pop_back();
  }
}

}  // namespace

Csr CornerAgglomeration::prolongation() const {
  const Csr inward =
      distances_from(coarse_nodes_, level_.nodes(),
                     [&](Index node, ShortestPaths& paths) { return search_inward(node, paths); });
  const Csr strong =
      distances_from(coarse_nodes_, level_.nodes(), [&](Index node, ShortestPaths& paths) {
        return search_strong(node, corner_threshold::interpolation_radius, paths);
      });
  PerThread<Sources> workspaces;
  const auto fill_row = [&](Index node, std::vector<Index>& columns, std::vector<double>& weights) {
    Sources& sources = workspaces.local();
    sources.clear();
    for (Offset k = inward.start[node]; k < inward.start[node + 1]; ++k) {
      if (level_.constrained[node] != 0 ||
          std::ranges::binary_search(strong.columns_of(node), inward.column[k])) {
        sources.emplace_back(inward.value[k], inward.column[k]);
      }
    }
    if (sources.size() < 2 && !strong.columns_of(node).empty()) take_nearest(strong, node, sources);
    double sum = 0;
    for (const auto& source : sources) sum += 1 / source.first;
    std::ranges::sort(sources, {}, &Sources::value_type::second);
    for (const auto& [distance, coarse] : sources) {
      columns.push_back(coarse);
      // The only distance of a coarse node is 0.
      weights.push_back(sources.size() == 1 ? 1 : 1 / (distance * sum));
    }
  };
  return build_valued_lists(inward.rows, fill_row, search_grain).as_rows<Csr>(inward.columns);
}

}  // namespace acmg
