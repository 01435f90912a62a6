#include "common/cuthill_mckee.hpp"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/cuthill_mckee_ordering.hpp>

#include "core/parallel.hpp"

namespace acmg::bench {

Buffer<Index> reverse_cuthill_mckee(const Csr& a, int block) {
  const Index nodes = a.rows / block;
  std::vector<std::pair<Index, Index>> edges;
  for (Index node = 0; node < nodes; ++node) {
    for (const Index j : a.columns_of(node * block)) {
      if (j % block == 0 && j != node * block) edges.emplace_back(node, j / block);
    }
  }
  const boost::compressed_sparse_row_graph<> graph(boost::edges_are_sorted, edges.begin(),
                                                   edges.end(), nodes);
  std::vector<boost::default_color_type> colour(nodes);
  std::vector<char> is_placed(nodes, 0);
  std::vector<Index> order;
  // Each search of Boost's starts afresh on the whole graph, so lone nodes get none.
  for (std::size_t node = 0; node < is_placed.size(); ++node) {
    if (is_placed[node] != 0) continue;
    std::vector<std::size_t> component;
    if (out_degree(node, graph) > 0) {
      const auto degree = boost::make_out_degree_map(graph);
      boost::cuthill_mckee_ordering(graph,
                                    boost::find_starting_node(graph, node, colour.data(), degree),
                                    std::back_inserter(component), colour.data(), degree);
    }
    component.push_back(node);
    for (const std::size_t member : component) {
      if (std::exchange(is_placed[member], 1) == 0) order.push_back(static_cast<Index>(member));
    }
  }
  return tabulate<Index>(a.rows,
                         [&](Index i) { return order[nodes - 1 - i / block] * block + i % block; });
}

}  // namespace acmg::bench
