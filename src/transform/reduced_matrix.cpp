#include "transform/reduced_matrix.hpp"

#include <utility>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "linalg/ordering.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

/// Asks for the row that a loop over `rows` will soon reach: it may lie anywhere in `a`.
[[gnu::always_inline]] inline void fetch_ahead(const Csr& a, const RowPrefetcher& fetch,
                                               Indices rows, Index at) {
  constexpr Index ahead = 12;
  if (at + 2 * ahead >= count_of(rows)) return;
  prefetch(a.start.data() + std::max(rows[at + 2 * ahead], 0));
  fetch(rows[at + ahead]);
}

void copy_rows(const Csr& a, const Numbering& numbering, Csr& inner) {
  const Indices outer = numbering.outer_row();
  const Index* const position = numbering.inner_row().data();
  const RowPrefetcher fetch(a);
  parallel_for(inner.rows, [&](Index i) {
    fetch_ahead(a, fetch, outer, i);
    const Index row = outer[i];
    const Index first = inner.start[i];
    inner.column[first] = i;
    inner.value[first] = 0;
    for (Offset k = a.start[row], end = a.start[row + 1], next = first + 1; k < end; ++k) {
      const Index j = position[a.column[k]];
      if (j == none) continue;
      const Index off_diagonal = a.column[k] != row ? 1 : 0;
      const Index out = first + off_diagonal * (next - first);
      inner.column[out] = j;
      inner.value[out] = a.value[k];
      next += off_diagonal;
    }
  });
}

/// Most rows lose no entry, and need no look at where their columns went.
void copy_values(const Csr& a, const Numbering& numbering, Csr& inner) {
  const Indices outer = numbering.outer_row();
  const RowPrefetcher fetch(a);
  parallel_for(inner.rows, [&](Index i) {
    fetch_ahead(a, fetch, outer, i);
    const Index row = outer[i];
    const Index first = inner.start[i];
    const Indices columns = a.columns_of(row);
    // A diagonal of 0 may be one that was added, and make up for an entry that was dropped.
    const bool whole = count_of(columns) == inner.start[i + 1] - first && inner.value[first] != 0;
    for (Offset k = a.start[row], end = a.start[row + 1], next = first + 1; k < end; ++k) {
      if (!whole && numbering.inner_row()[a.column[k]] == none) continue;
      const Index off_diagonal = a.column[k] != row ? 1 : 0;
      inner.value[first + off_diagonal * (next - first)] = a.value[k];
      next += off_diagonal;
    }
  });
}

void copy_blocks(const Csr& a, const Numbering& numbering, Csr& inner) {
  const int size = numbering.block_size();
  const Indices outer = numbering.outer_row();
  struct Unknown {
    Index node;
    int component;
  };
  const Buffer<Unknown> unknown_of = tabulate<Unknown>(a.rows, [&](Index row) {
    const Index i = numbering.inner_row()[row];
    return i == none ? Unknown{none, 0} : Unknown{i / size, i % size};
  });
  const RowPrefetcher fetch(a);
  PerThread<Buffer<Index>> entries;
  const auto copy = [&](Range nodes) {
    Buffer<Index>& entry_of = entries.local();
    entry_of.resize(inner.rows);
    const std::size_t area = inner.block.area();
    for (Index i = nodes.begin; i < nodes.end; ++i) {
      for (Offset k = inner.start[i]; k < inner.start[i + 1]; ++k) entry_of[inner.column[k]] = k;
      std::fill(inner.block_at(inner.start[i]), inner.block_at(inner.start[i + 1]), 0.0);
      for (int r = 0; r < size; ++r) {
        fetch_ahead(a, fetch, outer, i * size + r);
        const Index row = outer[i * size + r];
        if (row == none) continue;
        double* const values = inner.value.data() + r * size;
        for (Offset k = a.start[row], end = a.start[row + 1]; k < end; ++k) {
          const Unknown to = unknown_of[a.column[k]];
          if (to.node != none) values[entry_of[to.node] * area + to.component] = a.value[k];
        }
      }
    }
  };
  parallel_ranges(inner.rows, copy, 512);
}

/// For each node of `map`, itself and then the nodes that its free rows are coupled to.
Lists node_graph(const Csr& a, std::span<const char> is_dirichlet, const UnknownMap& map) {
  Buffer<Index> node_of(a.rows);
  parallel_for(count_of(map.rows), [&](Index k) {
    const Index row = map.rows[k];
    if (row != none) node_of[row] = is_dirichlet[row] != 0 ? none : k / map.components;
  });
  const auto for_each_neighbour = [&](Index node, Buffer<Index>& seen_by, const auto& visit) {
    seen_by.resize(map.nodes(), none);
    seen_by[node] = node;
    visit(node);
    Indices previous;
    for (int c = 0; c < map.components; ++c) {
      const Index row = map.rows[node * map.components + c];
      if (row == none || is_dirichlet[row] != 0 || std::ranges::equal(a.columns_of(row), previous))
        continue;
      previous = a.columns_of(row);
      for (const Index column : previous) {
        const Index other = node_of[column];
        if (other != none && std::exchange(seen_by[other], node) != node) visit(other);
      }
    }
  };

  Lists graph{Buffer<Index>(map.nodes() + 1), {}};
  PerThread<Buffer<Index>> seen;
  parallel_for(map.nodes(), [&](Index node) {
    Index count = 0;
    for_each_neighbour(node, seen.local(), [&](Index) { ++count; });
    graph.start[node + 1] = count;
  });
  graph.items.resize(counts_to_offsets(graph.start, "couplings between nodes"));
  seen = {};
  parallel_for(map.nodes(), [&](Index node) {
    Index out = graph.start[node];
    for_each_neighbour(node, seen.local(), [&](Index other) { graph.items[out++] = other; });
  });
  return graph;
}

}  // namespace

InnerSystem renumber_rows(const Csr& a, std::span<const char> is_dirichlet, Indices lengths) {
  InnerSystem inner{{local_order({a.start, a.column}, is_dirichlet), a.rows}, {}};
  const Indices outer = inner.numbering.outer_row();
  inner.matrix = csr_with_shape(count_of(outer), count_of(outer));
  parallel_for(count_of(outer), [&](Index i) { inner.matrix.start[i + 1] = lengths[outer[i]]; });
  inner.matrix.allocate_from_row_lengths();
  copy_rows(a, inner.numbering, inner.matrix);
  return inner;
}

InnerSystem renumber_nodes(const Csr& a, std::span<const char> is_dirichlet,
                           const UnknownMap& map) {
  const Lists graph = node_graph(a, is_dirichlet, map);
  const Buffer<char> all_fixed = tabulate<char>(map.nodes(), [&](Index node) {
    const auto rows =
        Indices(map.rows).subspan(static_cast<std::size_t>(node) * map.components, map.components);
    return static_cast<char>(std::ranges::all_of(
        rows, [&](Index row) { return row == none || is_dirichlet[row] != 0; }));
  });
  InnerSystem inner{{local_order({graph.start, graph.items}, all_fixed), map, is_dirichlet}, {}};
  const Indices outer = inner.numbering.outer_node();
  Csr& matrix = inner.matrix;
  matrix = csr_with_shape(count_of(outer), count_of(outer), {map.components, map.components});
  parallel_for(matrix.rows, [&](Index i) { matrix.start[i + 1] = count_of(graph[outer[i]]); });
  matrix.allocate_from_row_lengths();
  parallel_for(matrix.rows, [&](Index i) {
    Index out = matrix.start[i];
    for (const Index other : graph[outer[i]])
      matrix.column[out++] = inner.numbering.inner_node()[other];
  });
  copy_blocks(a, inner.numbering, matrix);
  return inner;
}

void refresh_inner_matrix(const Csr& a, const Numbering& numbering, Csr& inner) {
  numbering.rows_are_nodes() ? copy_values(a, numbering, inner) : copy_blocks(a, numbering, inner);
}

}  // namespace acmg
