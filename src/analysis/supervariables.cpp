#include "analysis/supervariables.hpp"

#include <array>

#include "analysis/sample.hpp"
#include "core/parallel.hpp"
#include "linalg/block_dispatch.hpp"

namespace acmg {
namespace {

/// A hash of a row's free columns, in any order.
std::uint64_t pattern_key(const CsrView& a, std::span<const char> is_dirichlet, Index row) {
  std::uint64_t key = 0;
  for (const Index j : a.columns_of(row)) {
    key += is_dirichlet[j] == 0 ? scrambled(j) : 0;
  }
  return key;
}

/// The lowest of the rows of a free row's supervariable, which are among its own columns.
template <class Key>
Index first_like_row(const CsrView& a, std::span<const char> is_dirichlet, Index row,
                     const Key& key) {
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
int likeliest_component(const CsrView& a, Index row, Indices component_of, int least, int most) {
  const double diagonal = a.at(row, row);
  std::array<double, largest_block> opposing{};
  for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
    const Index component = component_of[a.column[k]];
    if (component != none) opposing[component] -= diagonal > 0 ? a.value[k] : -a.value[k];
  }
  return static_cast<int>(std::max_element(&opposing[least], &opposing[most] + 1) -
                          opposing.data());
}

/// Moves the rows of nodes that lack some unknowns to the components that they are, in their order.
void place_components(const CsrView& a, UnknownMap& map) {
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

double supervariable_share(const CsrView& a, std::span<const char> is_dirichlet) {
  const auto has_like_row = [&](Index row) {
    const auto key = [&](Index j) { return pattern_key(a, is_dirichlet, j); };
    bool found = false;
    const std::uint64_t own = key(row);
    for (const Index j : a.columns_of(row))
      found = found || (j != row && is_dirichlet[j] == 0 && key(j) == own);
    return found;
  };
  return sampled_share(a.rows, threshold::small_sample, has_like_row, is_dirichlet);
}

UnknownMap group_supervariables(const CsrView& a, std::span<const char> is_dirichlet) {
  const Buffer<std::uint64_t> keys =
      tabulate<std::uint64_t>(a.rows, [&](Index i) { return pattern_key(a, is_dirichlet, i); });
  const Buffer<Index> leader = tabulate<Index>(a.rows, [&](Index i) {
    return is_dirichlet[i] != 0
               ? none
               : first_like_row(a, is_dirichlet, i, [&](Index j) { return keys[j]; });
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
