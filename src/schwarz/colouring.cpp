#include "schwarz/colouring.hpp"

#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/sequential_vertex_coloring.hpp>

namespace acmg {

Lists colour_classes(const Lists& neighbours) {
  const Index vertices = neighbours.size();
  if (vertices == 0) return {};
  std::vector<std::pair<Index, Index>> edges;
  for (Index i = 0; i < vertices; ++i) {
    for (const Index j : neighbours[i]) {
      if (i != j) edges.insert(edges.end(), {{i, j}, {j, i}});
    }
  }
  const boost::compressed_sparse_row_graph<> graph(boost::edges_are_unsorted_multi_pass,
                                                   edges.begin(), edges.end(), vertices);
  Buffer<Index> colour(vertices);
  const Index colours = boost::sequential_vertex_coloring(graph, colour.data());
  return group_by_label(colour, colours);
}

}  // namespace acmg
