// Lets Boost.Graph run on Lists of neighbours, with no copy. Slow to compile: include it only in a
// source file.
#pragma once

#include <boost/graph/graph_traits.hpp>
#include <boost/graph/properties.hpp>
#include <boost/iterator/counting_iterator.hpp>
#include <boost/iterator/transform_iterator.hpp>
#include <utility>

#include "core/lists.hpp"

namespace acmg {

/// A directed graph whose vertex v has an edge to each of target[start[v]], ..., as in Lists or
/// Csr.
struct GraphView {
  Indices start;
  Indices target;

  struct Edge {
    Index from = none;
    Index entry = none;  ///< its place in `target`
    bool operator==(const Edge&) const = default;
  };
  struct EdgeFrom {
    Index from = none;
    Edge operator()(Index entry) const { return {from, entry}; }
  };

  using vertex_descriptor = Index;
  using edge_descriptor = Edge;
  using vertex_iterator = boost::counting_iterator<Index>;
  using out_edge_iterator = boost::transform_iterator<EdgeFrom, vertex_iterator>;
  using directed_category = boost::directed_tag;
  using edge_parallel_category = boost::allow_parallel_edge_tag;
  struct traversal_category : boost::incidence_graph_tag, boost::vertex_list_graph_tag {};
  using vertices_size_type = Index;
  using edges_size_type = Index;
  using degree_size_type = Index;

  static Index null_vertex() { return none; }
};

inline GraphView graph_of(const Lists& neighbours) {
  return {neighbours.start, neighbours.items};
}

inline Index num_vertices(const GraphView& graph) {
  return count_of(graph.start) - 1;
}
inline auto vertices(const GraphView& graph) {
  return std::pair<GraphView::vertex_iterator, GraphView::vertex_iterator>(0, num_vertices(graph));
}
inline Index source(GraphView::Edge edge, const GraphView& /*graph*/) {
  return edge.from;
}
inline Index target(GraphView::Edge edge, const GraphView& graph) {
  return graph.target[edge.entry];
}
inline Index out_degree(Index vertex, const GraphView& graph) {
  return graph.start[vertex + 1] - graph.start[vertex];
}
inline auto out_edges(Index vertex, const GraphView& graph) {
  const auto at = [&](Index entry) { return GraphView::out_edge_iterator(entry, {vertex}); };
  return std::pair(at(graph.start[vertex]), at(graph.start[vertex + 1]));
}
inline auto get(boost::vertex_index_t /*tag*/, const GraphView& /*graph*/) {
  return boost::typed_identity_property_map<Index>();
}

}  // namespace acmg

template <>
struct boost::property_map<acmg::GraphView, boost::vertex_index_t> {
  using type = typed_identity_property_map<acmg::Index>;
  using const_type = type;
};
