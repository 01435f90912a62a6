#include "composite/simplices.hpp"

#include <algorithm>
#include <utility>

#include "core/build_lists.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {

ShapeFunctions Simplices::shape(Index element) const {
  const Indices corner = elements[element];
  const Point& first = points[corner[0]];
  const Point a = points[corner[1]] - first;
  const Point b = points[corner[2]] - first;
  const Point c = dimension == 3 ? points[corner[3]] - first : Point{0, 0, 1};
  const double determinant = dot(a, cross(b, c));

  ShapeFunctions result;
  result.gradient[1] = (1 / determinant) * cross(b, c);
  result.gradient[2] = (1 / determinant) * cross(c, a);
  if (dimension == 3) result.gradient[3] = (1 / determinant) * cross(a, b);
  result.gradient[0] = -1 * (result.gradient[1] + result.gradient[2] + result.gradient[3]);
  result.centroid = first + (dimension == 3 ? 0.25 * (a + b + c) : (1.0 / 3) * (a + b));
  result.volume = std::abs(determinant) * (dimension == 3 ? 1.0 / 6 : 0.5);
  return result;
}

bool Simplices::is_on_boundary(Index vertex) const {
  return std::ranges::any_of(stars[vertex], [&](Index e) {
    return boundary_faces[e] != 0 && (boundary_faces[e] & ~(1 << corner_of(e, vertex))) != 0;
  });
}

bool Simplices::is_on_cut(Index vertex) const {
  // The copies of a node are numbered one after another.
  return (vertex > 0 && node_of[vertex - 1] == node_of[vertex]) ||
         (vertex + 1 < vertices() && node_of[vertex + 1] == node_of[vertex]);
}

void Simplices::connect() {
  stars = invert(elements, vertices());
  PerThread<Buffer<Index>> marks;
  neighbours = build_lists(vertices(), [&](Index v, std::vector<Index>& items) {
    Buffer<Index>& seen_from = marks.local();
    seen_from.resize(vertices(), none);
    seen_from[v] = v;
    for (const Index e : stars[v]) {
      for (const Index w : elements[e]) {
        if (std::exchange(seen_from[w], v) != v) items.push_back(w);
      }
    }
  });
}

Simplices cut(const Simplices& whole, FunctionRef<bool(Index)> keep,
              FunctionRef<bool(Index, Index, Index)> together) {
  // For each place in `stars`, the group of its element among those at its vertex, or `none`.
  Buffer<Index> groups(whole.stars.items.size(), none);
  Buffer<Index> first_copy(whole.vertices() + 1, 0);
  parallel_for(whole.vertices(), [&](Index v) {
    const Indices star = whole.stars[v];
    Index* group = groups.data() + whole.stars.start[v];
    for (Index k = 0; k < count_of(star); ++k) {
      if (!keep(star[k])) continue;
      Index other = 0;
      while (other < k && (group[other] == none || !together(v, star[k], star[other]))) ++other;
      group[k] = other < k ? group[other] : first_copy[v + 1]++;
    }
  });

  Simplices parts;
  parts.dimension = whole.dimension;
  parts.extent = whole.extent;
  parts.origin = whole.origin;
  parts.boundary_faces = whole.boundary_faces;
  parts.points.resize(counts_to_offsets(first_copy, "vertices"));
  parts.node_of.resize(parts.points.size());
  Lists& elements = parts.elements;
  elements.start = tabulate<Index>(whole.elements.size() + 1, [&](Index e) {
    return e > 0 && keep(e - 1) ? whole.corners() : 0;
  });
  elements.items.resize(counts_to_offsets(elements.start, "element nodes"));
  parallel_for(whole.vertices(), [&](Index v) {
    for (Offset k = whole.stars.start[v]; k < whole.stars.start[v + 1]; ++k) {
      if (groups[k] == none) continue;
      const Index e = whole.stars.items[k];
      const Index copy = first_copy[v] + groups[k];
      elements.items[elements.start[e] + whole.corner_of(e, v)] = copy;
      parts.points[copy] = whole.points[v];
      parts.node_of[copy] = whole.node_of[v];
    }
  });
  parts.connect();
  return parts;
}

}  // namespace acmg::composite
