#include "mesh/shortest_paths.hpp"

#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/detail/d_ary_heap.hpp>
#include <boost/graph/filtered_graph.hpp>

#include "mesh/boost_graph.hpp"

namespace acmg {
namespace {

using Heap = boost::d_ary_heap_indirect<Index, 4, std::size_t*, double*>;

struct PermittedEdges {
  const Index* target = nullptr;
  const ShortestPaths::StepFilter* may_step = nullptr;

  bool operator()(GraphView::Edge edge) const { return (*may_step)(edge.from, target[edge.entry]); }
};

/// Breadth-first search with a heap for its queue is Dijkstra's. Boost's own wrapper would allocate
/// for the whole graph on every search.
struct Relaxation : boost::default_bfs_visitor {
  const double* length;
  double* distance;
  Heap* heap;
  std::vector<Index>* reached;

  void examine_vertex(Index vertex, const auto& /*graph*/) const { reached->push_back(vertex); }
  void tree_edge(GraphView::Edge edge, const auto& graph) const {
    distance[target(edge, graph)] = distance[edge.from] + length[edge.entry];
  }
  void gray_target(GraphView::Edge edge, const auto& graph) const {
    if (distance[edge.from] + length[edge.entry] < distance[target(edge, graph)]) {
      tree_edge(edge, graph);
      heap->update(target(edge, graph));
    }
  }
};

}  // namespace

Indices ShortestPaths::search(const WeightedGraph& graph, Indices sources, StepFilter may_step) {
  for (const Index vertex : reached_) colour_[vertex] = boost::white_color;
  reached_.clear();
  const Index size = graph.neighbours.size();
  colour_.resize(size, boost::white_color);
  distance_.resize(size);
  heap_place_.resize(size);
  for (const Index vertex : sources) distance_[vertex] = 0;

  const GraphView view = graph_of(graph.neighbours);
  const boost::filtered_graph<GraphView, PermittedEdges> permitted(
      view, {graph.neighbours.items.data(), &may_step});
  Heap heap(distance_.data(), heap_place_.data());
  const Relaxation visitor{{}, graph.length.data(), distance_.data(), &heap, &reached_};
  boost::breadth_first_visit(permitted, sources.begin(), sources.end(), heap, visitor,
                             colour_.data());
  return reached_;
}

}  // namespace acmg
