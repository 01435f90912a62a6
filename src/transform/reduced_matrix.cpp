#include "transform/reduced_matrix.hpp"

#include <utility>

#include "analysis/traits.hpp"
#include "core/build_lists.hpp"
#include "linalg/ordering.hpp"
#include "linalg/prefetch.hpp"

namespace acmg {
namespace {

Csr copy_rows(const CsrView& a, const Numbering& numbering, Indices lengths) {
  const Indices user = numbering.user_row;
  Csr reduced = csr_with_shape(count_of(user), count_of(user));
  parallel_for(reduced.rows, [&](Index i) { reduced.start[i + 1] = lengths[user[i]]; });
  reduced.allocate_from_row_lengths();
  const Index* const position = numbering.reduced_row.data();
  parallel_ranges(reduced.rows, [&](Range rows) {
    const CsrView from = a;  // which the stores below cannot alias
    const RowPrefetcher fetch(from);
    const Index* const columns = from.column.raw.data();
    for (Index i = rows.begin; i < rows.end; ++i) {
      fetch.ahead_in(user, i);
      // The new numbers of a row's columns lie anywhere too.
      const Index soon = user[std::min(i + 4, rows.end - 1)];
      Offset other = from.start[soon];
      const Offset last_other = std::max(from.start[soon + 1] - 1, 0);
      const Offset end = from.start[user[i] + 1];
      const Offset first = reduced.start[i];
      reduced.column[first] = i;
      reduced.value[first] = -0.0;
      for (Offset k = from.start[user[i]], next = first + 1; k < end; ++k) {
        prefetch(position + columns[std::min(other++, last_other)]);
        const Index j = position[from.column[k]];
        if (j == none) continue;
        const Offset out = j != i ? next : first;
        reduced.column[out] = j;
        reduced.value[out] = from.value[k] + 0.0;
        next += j != i ? 1 : 0;
      }
      for (; other <= last_other; ++other) prefetch(position + columns[other]);
    }
  });
  return reduced;
}

void copy_blocks(const CsrView& a, const Numbering& numbering, Csr& reduced) {
  const int size = numbering.block_size;
  const Indices user = numbering.user_row;
  struct Unknown {
    Index node;
    int component;
  };
  const Buffer<Unknown> unknown_of = tabulate<Unknown>(a.rows, [&](Index row) {
    const Index i = numbering.reduced_row[row];
    return i == none ? Unknown{none, 0} : Unknown{i / size, i % size};
  });
  const RowPrefetcher fetch(a);
  PerThread<Buffer<Offset>> entries;
  const auto copy = [&](Range nodes) {
    Buffer<Offset>& entry_of = entries.local();
    entry_of.resize(reduced.rows);
    const std::size_t area = reduced.block.area();
    for (Index i = nodes.begin; i < nodes.end; ++i) {
      for (Offset k = reduced.start[i]; k < reduced.start[i + 1]; ++k)
        entry_of[reduced.column[k]] = k;
      std::fill(reduced.block_at(reduced.start[i]), reduced.block_at(reduced.start[i + 1]), -0.0);
      for (int r = 0; r < size; ++r) {
        fetch.ahead_in(user, i * size + r);
        const Index row = user[i * size + r];
        if (row == none) continue;
        double* const values = reduced.value.data() + r * size;
        for (Offset k = a.start[row], end = a.start[row + 1]; k < end; ++k) {
          const Unknown to = unknown_of[a.column[k]];
          if (to.node != none) values[entry_of[to.node] * area + to.component] = a.value[k] + 0.0;
        }
      }
    }
  };
  parallel_ranges(reduced.rows, copy, 512);
}

/// The pattern of the blocks: for each node of `map`, itself and then the nodes that its rows are
/// coupled to. The map leaves out the Dirichlet rows.
Csr node_graph(const CsrView& a, const UnknownMap& map) {
  Buffer<Index> node_of = positions_in(map.rows, a.rows);
  parallel_for(a.rows, [&](Index row) {
    node_of[row] = node_of[row] == none ? none : node_of[row] / map.components;
  });
  PerThread<Buffer<Index>> marks;
  Lists graph = build_lists(map.nodes(), [&](Index node, std::vector<Index>& neighbours) {
    Buffer<Index>& seen_by = marks.local();
    seen_by.resize(map.nodes(), none);
    neighbours.push_back(seen_by[node] = node);
    BasedSpan<Index> previous;
    for (int c = 0; c < map.components; ++c) {
      const Index row = map.rows[node * map.components + c];
      if (row == none || std::ranges::equal(a.columns_of(row).raw, previous.raw)) continue;
      previous = a.columns_of(row);
      for (const Index column : previous) {
        const Index other = node_of[column];
        if (other != none && std::exchange(seen_by[other], node) != node)
          neighbours.push_back(other);
      }
    }
  });
  const BlockShape block{map.components, map.components};
  return {map.nodes(), map.nodes(), std::move(graph.start), std::move(graph.items), {}, block};
}

Buffer<Index> order_nodes(const CsrView& graph, std::span<const char> excluded, Choice reordering,
                          bool& reordered) {
  reordered = decide(reordering, [&] { return !is_locally_numbered(graph, excluded); });
  return reordered ? breadth_first_order(graph, excluded)
                   : indices_where(graph.rows, [&](Index i) { return excluded[i] == 0; });
}

ReducedSystem reduce_by_nodes(const CsrView& a, std::span<const char> is_dirichlet, UnknownMap map,
                              Choice reordering) {
  const int size = map.components;
  const Buffer<char> is_empty = tabulate<char>(map.nodes(), [&](Index node) {
    const std::span rows = std::span(map.rows).subspan(static_cast<std::size_t>(node) * size, size);
    std::ranges::replace_if(
        rows, [&](Index row) { return row != none && is_dirichlet[row] != 0; }, none);
    return static_cast<char>(std::ranges::count(rows, none) == size);
  });
  const Csr graph = node_graph(a, map);
  ReducedSystem system;
  Numbering& numbering = system.numbering;
  numbering.block_size = size;
  const Indices user = numbering.user_node =
      order_nodes(graph, is_empty, reordering, system.reordered);
  numbering.reduced_node = positions_in(user, map.nodes());
  numbering.user_row = tabulate<Index>(
      count_of(user) * size, [&](Index i) { return map.rows[user[i / size] * size + i % size]; });
  numbering.reduced_row = positions_in(numbering.user_row, a.rows);

  Csr& matrix = system.matrix = csr_with_shape(count_of(user), count_of(user), graph.block);
  parallel_for(matrix.rows,
               [&](Index i) { matrix.start[i + 1] = count_of(graph.columns_of(user[i])); });
  matrix.allocate_from_row_lengths();
  parallel_for(matrix.rows, [&](Index i) {
    Offset out = matrix.start[i];
    for (const Index other : graph.columns_of(user[i]))
      matrix.column[out++] = numbering.reduced_node[other];
  });
  copy_blocks(a, numbering, matrix);
  return system;
}

}  // namespace

ReducedSystem reduce_matrix(const CsrView& a, std::span<const char> is_dirichlet,
                            const UnknownMap& nodes, Indices lengths, Choice reordering) {
  if (!nodes.empty()) return reduce_by_nodes(a, is_dirichlet, nodes, reordering);
  ReducedSystem system;
  system.numbering.user_row = order_nodes(a, is_dirichlet, reordering, system.reordered);
  system.numbering.reduced_row = positions_in(system.numbering.user_row, a.rows);
  system.matrix = copy_rows(a, system.numbering, lengths);
  return system;
}

Csr reduce_matrix(const CsrView& a, const Numbering& numbering, Indices lengths) {
  if (numbering.rows_are_nodes()) return copy_rows(a, numbering, lengths);
  Csr matrix = node_graph(a, {numbering.block_size, numbering.user_row});
  matrix.value.resize(matrix.entries() * matrix.block.area());
  copy_blocks(a, numbering, matrix);
  return matrix;
}

}  // namespace acmg
