#include "composite/recovered/element_mesh.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "core/build_lists.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {

namespace {

bool evaluate_on(const ElementMesh& mesh, const ReferenceShape& shape, Indices corners,
                 int gauss_points, ElementValues& values) {
  return values.evaluate(shape, gauss_points, corners, [&](Index v) { return mesh.points[v]; });
}

/// Each vertex pairs off the facets in which it is the lowest, by their next lowest and highest.
Buffer<std::uint8_t> find_open_facets(const ElementMesh& mesh) {
  struct Unpaired {
    std::pair<Index, Index> key;
    Index element;
    int facet;
  };
  Buffer<std::uint8_t> open = filled<std::uint8_t>(mesh.elements.size(), 0);
  const auto pair_off = [&](Index v, std::vector<Unpaired>& unpaired) {
    for (const Index e : mesh.stars[v]) {
      const Indices corner = mesh.elements[e];
      const std::vector<std::vector<int>>& facets = mesh.shape(e).facets;
      for (int k = 0; k < count_of(facets); ++k) {
        std::pair<Index, Index> key{INT32_MAX, none};
        bool holds = false;
        for (const int j : facets[k]) {
          holds |= corner[j] == v;
          if (corner[j] != v)
            key = {std::min(key.first, corner[j]), std::max(key.second, corner[j])};
        }
        if (!holds || key.first < v) continue;
        const auto twin = std::ranges::find(unpaired, key, &Unpaired::key);
        if (twin == unpaired.end()) {
          unpaired.push_back({key, e, k});
        } else {
          *twin = unpaired.back();
          unpaired.pop_back();
        }
      }
    }
  };
  const auto mark = [&](Range range) {
    std::vector<Unpaired> unpaired;
    for (Index v = range.begin; v < range.end; ++v, unpaired.clear()) {
      pair_off(v, unpaired);
      for (const Unpaired& one : unpaired)
        std::atomic_ref(open[one.element]).fetch_or(1 << one.facet, std::memory_order_relaxed);
    }
  };
  parallel_ranges(mesh.vertices(), mark, vertex_grain);
  return open;
}

}  // namespace

Corners ElementMesh::facet(Index element, int k) const {
  Corners corners;
  for (const int j : shape(element).facets[k])
    corners.vertex[corners.count++] = elements[element][j];
  return corners;
}

double ElementMesh::radius(Index vertex) const {
  double sum = 0;
  for (const Index w : neighbours[vertex]) sum += norm(points[w] - points[vertex]);
  return sum / count_of(neighbours[vertex]);
}

bool ElementMesh::evaluate(Index element, int gauss_points, ElementValues& values) const {
  return evaluate_on(*this, shape(element), elements[element], gauss_points, values);
}

void ElementMesh::evaluate(const Corners& facet, int gauss_points, ElementValues& values) const {
  evaluate_on(*this, *find_shape(dimension - 1, facet.count, 1), facet, gauss_points, values);
}

bool ElementMesh::is_on_cut(Index vertex) const {
  // The copies of a node are numbered one after another.
  return (vertex > 0 && node_of[vertex - 1] == node_of[vertex]) ||
         (vertex + 1 < vertices() && node_of[vertex + 1] == node_of[vertex]);
}

void ElementMesh::connect() {
  stars = invert(elements, vertices());
  PerThread<Buffer<Index>> marks;
  neighbours = build_lists(
      vertices(),
      [&](Index v, std::vector<Index>& items) {
        Buffer<Index>& seen_from = marks.local();
        seen_from.resize(vertices(), none);
        seen_from[v] = v;
        for (const Index e : stars[v]) {
          for (const Index w : elements[e]) {
            if (std::exchange(seen_from[w], v) != v) items.push_back(w);
          }
        }
      },
      vertex_grain);
  open_facets = find_open_facets(*this);
  if (boundary_facets.empty()) boundary_facets = open_facets;
  on_boundary = tabulate<char>(vertices(), [&](Index v) {
    bool found = false;
    for_each_facet_at(v, boundary_facets, [&](Index, int) { found = true; });
    return found;
  });
}

ElementMesh cut(const ElementMesh& whole, FunctionRef<bool(Index)> keep,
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

  ElementMesh parts;
  parts.dimension = whole.dimension;
  parts.shapes = whole.shapes;
  parts.extent = whole.extent;
  parts.origin = whole.origin;
  parts.keeps_axes = whole.keeps_axes;
  parts.boundary_facets = whole.boundary_facets;
  parts.points.resize(counts_to_offsets(first_copy, "vertices"));
  parts.node_of.resize(parts.points.size());
  Lists& elements = parts.elements;
  elements.start = tabulate<Index>(whole.elements.size() + 1, [&](Index e) {
    return e > 0 && keep(e - 1) ? count_of(whole.elements[e - 1]) : 0;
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

std::vector<Index> uneven_vertices(const ElementMesh& mesh, Index count,
                                   FunctionRef<double(Index)> weight) {
  std::vector<std::pair<double, Index>> best(count, {0.0, none});
  run_tasks(count, [&](Index part) {
    const auto boundary = [&](Index k) {
      return static_cast<Index>(std::int64_t{mesh.vertices()} * k / count);
    };
    for (Index v = boundary(part), end = boundary(part + 1); v < end; ++v) {
      const double own = weight(v);
      if (own == 0) continue;
      const double offset = norm(mesh.centre(mesh.neighbours[v]) - mesh.points[v]) / mesh.radius(v);
      best[part] = std::max(best[part], {own * (offset + 1e-6), v});
    }
  });
  std::ranges::sort(best, std::greater<>());
  std::vector<Index> vertices;
  for (const auto& [claim, v] : best) {
    if (v != none) vertices.push_back(v);
  }
  return vertices;
}

}  // namespace acmg::composite
