#include "mesh/shortest_paths.hpp"

#include <boost/graph/breadth_first_search.hpp>
#include <boost/graph/detail/d_ary_heap.hpp>
#include <boost/iterator/counting_iterator.hpp>
#include <boost/iterator/filter_iterator.hpp>
#include <boost/iterator/transform_iterator.hpp>

namespace acmg {
namespace {

using Heap = boost::d_ary_heap_indirect<Index, 4, std::size_t*, double*>;

/// The permitted steps of a graph as an IncidenceGraph of Boost.Graph, with no copy.
struct Steps {
  struct Step {
    Index from = none;
    Index entry = none;  ///< its place in neighbours.items
    bool operator==(const Step&) const = default;
  };
  /// For the entries of one vertex: makes the step of each, and tells whether that is permitted.
  struct From {
    const Steps* steps = nullptr;
    Index from = none;
    Step operator()(Index entry) const { return {from, entry}; }
    bool operator()(Step step) const { return steps->may_step(from, target(step, *steps)); }
  };
  using AllSteps = boost::transform_iterator<From, boost::counting_iterator<Index>>;

  using vertex_descriptor = Index;
  using edge_descriptor = Step;
  using out_edge_iterator = boost::filter_iterator<From, AllSteps>;
  using degree_size_type = Index;
  using directed_category = boost::directed_tag;
  using edge_parallel_category = boost::allow_parallel_edge_tag;
  using traversal_category = boost::incidence_graph_tag;

  const Lists& neighbours;
  ShortestPaths::StepFilter may_step;

  friend Index source(Step step, const Steps& /*steps*/) { return step.from; }
  friend Index target(Step step, const Steps& steps) { return steps.neighbours.items[step.entry]; }
  friend std::pair<out_edge_iterator, out_edge_iterator> out_edges(Index v, const Steps& steps) {
    const From from{&steps, v};
    const AllSteps end(steps.neighbours.start[v + 1], from);
    return {{from, AllSteps(steps.neighbours.start[v], from), end}, {from, end, end}};
  }
  [[maybe_unused]] friend Index out_degree(Index v, const Steps& steps) {
    return static_cast<Index>(std::distance(out_edges(v, steps).first, out_edges(v, steps).second));
  }
};

/// Breadth-first search with a heap for its queue is Dijkstra's. Boost's own wrapper would allocate
/// for the whole graph on every search.
struct Relaxation : boost::default_bfs_visitor {
  const double* length;
  double* distance;
  Heap* heap;
  std::vector<Index>* reached;

  void examine_vertex(Index vertex, const auto& /*graph*/) const { reached->push_back(vertex); }
  void tree_edge(Steps::Step edge, const auto& graph) const {
    distance[target(edge, graph)] = distance[edge.from] + length[edge.entry];
  }
  void gray_target(Steps::Step edge, const auto& graph) const {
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

  Heap heap(distance_.data(), heap_place_.data());
  const Relaxation visitor{{}, graph.length.data(), distance_.data(), &heap, &reached_};
  boost::breadth_first_visit(Steps{graph.neighbours, may_step}, sources.begin(), sources.end(),
                             heap, visitor, colour_.data());
  return reached_;
}

}  // namespace acmg
