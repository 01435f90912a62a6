#include "petsc/bisection.hpp"

#include <algorithm>
#include <numeric>

#include "mesh/shortest_paths.hpp"

namespace acmg::petsc {
namespace {

class Bisection {
 public:
  explicit Bisection(const Csr& graph)
      : graph_{{graph.start, graph.column}, Buffer<double>(graph.entries(), 1.0)},
        weight_(graph.rows),
        side_(graph.rows),
        seen_(graph.rows, 0),
        parts_{Buffer<int>(graph.rows, 0), Buffer<Index>(graph.rows)} {
    for (Index v = 0; v < graph.rows; ++v) {
      weight_[v] =
          std::accumulate(graph.block_at(graph.start[v]), graph.block_at(graph.start[v + 1]), 0.0);
    }
  }

  /// `vertices` are all those of part `first`, and become `count` parts.
  void split(std::span<Index> vertices, int first, int count) {
    line_up(vertices, first);
    if (count == 1) {
      for (Index k = 0; k < count_of(vertices); ++k) parts_.place[vertices[k]] = k;
      return;
    }
    const int half = count / 2;
    double wanted = 0;
    for (const Index v : vertices) wanted += weight_[v] * half / count;
    std::size_t taken = 0;
    for (; taken < vertices.size() && wanted > weight_[vertices[taken]] / 2; ++taken) {
      wanted -= weight_[vertices[taken]];
    }
    for (const Index v : vertices.subspan(taken)) parts_.part[v] = first + half;
    split(vertices.first(taken), first, half);
    split(vertices.subspan(taken), first + half, count - half);
  }

  Parts take_parts() { return std::move(parts_); }

 private:
  /// Orders each connected piece of a part from one far end to the other.
  void line_up(std::span<Index> vertices, int part) {
    ++visit_;
    Buffer<Index> line;
    for (const Index start : vertices) {
      if (seen_[start] == visit_) continue;
      const auto search = [&](Index source) {
        return paths_.search(graph_, Indices(&source, 1), [&](Index, Index to) {
          return parts_.part[to] == part && seen_[to] != visit_;
        });
      };
      const Indices reached = search(start);
      const Buffer<Index> piece(reached.begin(), reached.end());
      for (const Index v : piece) side_[v] = 0;
      Index end = piece.back();
      for (const double sign : {1.0, -1.0}) {
        const Indices from_end = search(end);
        for (const Index v : from_end) side_[v] += sign * paths_.distance(v);
        end = from_end.back();
      }
      for (const Index v : piece) seen_[v] = visit_;
      const auto added = line.insert(line.end(), piece.begin(), piece.end());
      std::stable_sort(added, line.end(), [&](Index v, Index w) { return side_[v] < side_[w]; });
    }
    std::ranges::copy(line, vertices.begin());
  }

  WeightedGraph graph_;
  Buffer<double> weight_;
  Buffer<double> side_;  ///< the distance to one end of a piece, less that to the other
  Buffer<Index> seen_;
  Index visit_ = 0;
  ShortestPaths paths_;
  Parts parts_;
};

}  // namespace

Parts bisect_recursively(const Csr& graph, int count) {
  Buffer<Index> vertices(graph.rows);
  std::iota(vertices.begin(), vertices.end(), 0);
  Bisection bisection(graph);
  bisection.split(vertices, 0, count);
  Parts parts = bisection.take_parts();
  for (Index v = 0; v < graph.rows; ++v) {
    for (Offset k = graph.start[v]; k < graph.start[v + 1]; ++k) {
      if (parts.part[v] != parts.part[graph.column[k]]) parts.cut += graph.value[k];
    }
  }
  return parts;
}

}  // namespace acmg::petsc
