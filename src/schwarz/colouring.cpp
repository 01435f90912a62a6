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

Lists wavefront_classes(const Lists& neighbours) {
  constexpr Index period = 8;
  const Index vertices = neighbours.size();
  const Lists listed_by = invert(neighbours, vertices);
  Buffer<Index> wavefront(vertices, none);
  Buffer<Index> colour(vertices, none);
  Buffer<Index> barred_for(period + 1, none);  // the last colour is always free
  for (Index i = 0; i < vertices; ++i) {
    Index latest = none;
    for (const Indices others : {neighbours[i], listed_by[i]}) {
      for (const Index j : others) {
        if (colour[j] == none) continue;
        latest = std::max(latest, wavefront[j]);
        barred_for[colour[j]] = i;
      }
    }
    const auto colour_after = [&](Index tries) {
      return tries < period ? (latest + 1 + tries) % period : tries;
    };
    Index tries = 0;
    while (barred_for[colour_after(tries)] == i) ++tries;
    colour[i] = colour_after(tries);
    wavefront[i] = tries < period ? latest + 1 + tries : latest;
    if (colour[i] + 1 == count_of(barred_for)) barred_for.push_back(none);
  }
  const Lists all = group_by_label(colour, count_of(barred_for));
  Lists classes;
  for (Index c = 0; c < all.size(); ++c) {
    if (!all[c].empty()) classes.push_back(all[c]);
  }
  return classes;
}

}  // namespace acmg
