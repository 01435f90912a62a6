#include "coarsening/corner/corner_prolongation.hpp"

#include <cmath>

#include "coarsening/corner/thresholds.hpp"
#include "linalg/product.hpp"
#include "mesh/build_lists.hpp"

namespace acmg {
namespace {

constexpr Index search_grain = 256;

/// For each node, the distances from the coarse nodes whose search reaches it; columns rise.
Csr distances_from(const CornerAgglomeration& agglomeration,
                   FunctionRef<Indices(Index, ShortestPaths&)> search) {
  const Indices coarse_nodes = agglomeration.coarse_nodes();
  PerThread<ShortestPaths> workspaces;
  const auto reach = [&](Index coarse, std::vector<Index>& nodes, std::vector<double>& distances) {
    ShortestPaths& paths = workspaces.local();
    for (const Index node : search(coarse_nodes[coarse], paths)) {
      nodes.push_back(node);
      distances.push_back(paths.distance(node));
    }
  };
  return transpose(build_valued_lists(count_of(coarse_nodes), reach, search_grain)
                       .as_rows<Csr>(agglomeration.level().nodes()));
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

Csr corner_prolongation(const CornerAgglomeration& agglomeration) {
  const Csr inward = distances_from(agglomeration, [&](Index node, ShortestPaths& paths) {
    return agglomeration.search_inward(node, paths);
  });
  const Csr strong = distances_from(agglomeration, [&](Index node, ShortestPaths& paths) {
    return agglomeration.search_strong(node, corner_threshold::interpolation_radius, paths);
  });
  PerThread<Sources> workspaces;
  const auto fill_row = [&](Index node, std::vector<Index>& columns, std::vector<double>& weights) {
    Sources& sources = workspaces.local();
    sources.clear();
    for (Offset k = inward.start[node]; k < inward.start[node + 1]; ++k) {
      if (agglomeration.level().constrained[node] != 0 ||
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

Buffer<double> sigma_scale(const Csr& p, ConstVector fine_volumes, ConstVector coarse_volumes) {
  Buffer<double> restricted(p.columns);
  multiply(transpose(p), fine_volumes, restricted);
  return tabulate<double>(p.columns, [&](Index coarse) {
    const double sigma = coarse_volumes[coarse] / restricted[coarse];
    return std::isnormal(sigma) ? sigma : 1;
  });
}

}  // namespace acmg
