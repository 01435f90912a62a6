#include "analysis/supervariables.hpp"

#include <array>

#include "analysis/entries.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

/// A hash of a row's free columns, in any order.
std::uint64_t pattern_key(const Csr& a, std::span<const char> is_dirichlet, Index row) {
  std::uint64_t key = 0;
  for (const Index j : a.columns_of(row)) {
    std::uint64_t bits = (j + std::uint64_t{1}) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93U;
    key += is_dirichlet[j] == 0 ? bits ^ (bits >> 32) : 0;
  }
  return key;
}

/// The lowest of a free row and its twins, which are among its own columns.
template <class Key>
Index first_twin(const Csr& a, std::span<const char> is_dirichlet, Index row, const Key& key) {
  const std::uint64_t own = key(row);
  Index first = row;
  for (const Index j : a.columns_of(row)) {
    if (j < first && is_dirichlet[j] == 0 && key(j) == own) first = j;
  }
  return first;
}

/// The largest size that a fair part of the rows' groups have.
int usual_size(const Lists& groups) {
  std::array<std::int64_t, largest_block + 1> rows_in{};
  for (Index g = 0; g < groups.size(); ++g) {
    if (groups[g].size() <= largest_block) rows_in[groups[g].size()] += count_of(groups[g]);
  }
  const std::int64_t most = std::ranges::max(rows_in);
  int size = largest_block;
  while (size > 1 && 2 * rows_in[size] <= most) --size;
  return size;
}

/// Cuts a group into nodes. Two nodes can have one pattern, as in a corner of the mesh; their rows
/// then stand together either by node or by component.
void add_nodes(Indices group, UnknownMap& map) {
  const Index size = map.components;
  const Index nodes = (count_of(group) + size - 1) / size;
  const bool by_node = nodes == 1 || group[size - 1] - group[0] == size - 1;
  const std::size_t first = map.rows.size();
  map.rows.resize(first + static_cast<std::size_t>(nodes) * size, none);
  for (Index q = 0; q < count_of(group); ++q) {
    map.rows[first + (by_node ? q : q % nodes * size + q / nodes)] = group[q];
  }
}

/// The component, from `least` to `most`, whose known unknowns do most to balance a row.
int likeliest_component(const Csr& a, Index row, Indices component_of, int least, int most) {
  const double diagonal = value_at(a, row, row);
  std::array<double, largest_block> pull{};
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    const Index component = component_of[a.column[k]];
    if (component != none) pull[component] -= diagonal > 0 ? a.value[k] : -a.value[k];
  }
  return static_cast<int>(std::max_element(&pull[least], &pull[most] + 1) - pull.data());
}

/// Moves the rows of nodes that lack some unknowns to the components that they are, in their order.
void place_components(const Csr& a, UnknownMap& map) {
  const int size = map.components;
  const auto rows_of = [&](Index node) {
    return std::span(map.rows).subspan(static_cast<std::size_t>(node) * size, size);
  };
  Buffer<Index> component_of = filled(a.rows, none);
  parallel_for(map.nodes(), [&](Index node) {
    for (int c = 0; c < size && rows_of(node).back() != none; ++c)
      component_of[rows_of(node)[c]] = c;
  });
  parallel_for(map.nodes(), [&](Index node) {
    const std::span<Index> rows = rows_of(node);
    const auto count = static_cast<int>(std::ranges::find(rows, none) - rows.begin());
    for (int q = count - 1, most = size - 1; q >= 0 && count < size; --q) {
      const int component = likeliest_component(a, rows[q], component_of, q, most);
      std::swap(rows[q], rows[component]);
      most = component - 1;
    }
  });
}

}  // namespace

double sample_twins(const Csr& a, std::span<const char> is_dirichlet) {
  int tried = 0;
  int twinned = 0;
  for (const Index row : sample_indices(a.rows, 64)) {
    if (is_dirichlet[row] != 0) continue;
    const std::uint64_t own = pattern_key(a, is_dirichlet, row);
    const auto is_twin = [&](Index j) {
      return j != row && is_dirichlet[j] == 0 && pattern_key(a, is_dirichlet, j) == own;
    };
    ++tried;
    twinned += std::ranges::any_of(a.columns_of(row), is_twin) ? 1 : 0;
  }
  return tried == 0 ? 0.0 : 1.0 * twinned / tried;
}

UnknownMap group_twins(const Csr& a, std::span<const char> is_dirichlet) {
  const Buffer<std::uint64_t> keys =
      tabulate<std::uint64_t>(a.rows, [&](Index i) { return pattern_key(a, is_dirichlet, i); });
  const Buffer<Index> leader = tabulate<Index>(a.rows, [&](Index i) {
    return is_dirichlet[i] != 0 ? none
                                : first_twin(a, is_dirichlet, i, [&](Index j) { return keys[j]; });
  });
  const Lists groups = group_by_label(leader, a.rows);
  UnknownMap map{usual_size(groups), {}};
  if (map.components == 1) return {};
  for (Index g = 0; g < groups.size(); ++g) {
    if (!groups[g].empty()) add_nodes(groups[g], map);
  }
  place_components(a, map);
  return map;
}

}  // namespace acmg
