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

/// A row's first and last free column. Where zeros were dropped from a regular mesh, the rows of a
/// node differ in between, but still reach the same far corners.
std::pair<Index, Index> extent(const CsrView& a, std::span<const char> is_dirichlet, Index row) {
  std::pair<Index, Index> ends{a.rows, 0};
  for (const Index j : a.columns_of(row)) {
    if (is_dirichlet[j] == 0) ends = {std::min(ends.first, j), std::max(ends.second, j)};
  }
  return ends;
}

/// Cuts a group into nodes. Two nodes can have one pattern, as in a corner of the mesh; their rows
/// then stand together either by node or by component.
void add_nodes(Indices group, UnknownMap& map) {
  const Index size = map.components;
  const Index nodes = (count_of(group) + size - 1) / size;
  const Index each = count_of(group) % nodes == 0 ? count_of(group) / nodes : size;
  const bool by_node = nodes == 1 || group[each - 1] - group[0] == each - 1;
  const std::size_t first = map.rows.size();
  map.rows.resize(first + static_cast<std::size_t>(nodes) * size, none);
  for (Index q = 0; q < count_of(group); ++q) {
    map.rows[first + (by_node ? q / each * size + q % each : q % nodes * size + q / nodes)] =
        group[q];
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

Lists group_supervariables(const CsrView& a, std::span<const char> is_dirichlet) {
  const Buffer<std::uint64_t> keys =
      tabulate<std::uint64_t>(a.rows, [&](Index i) { return pattern_key(a, is_dirichlet, i); });
  const Buffer<Index> leader = tabulate<Index>(a.rows, [&](Index i) {
    return is_dirichlet[i] != 0
               ? none
               : first_like_row(a, is_dirichlet, i, [&](Index j) { return keys[j]; });
  });
  return group_by_label(leader, a.rows);
}

double equal_extent_share(const CsrView& a, std::span<const char> is_dirichlet) {
  const auto has_like_row = [&](Index row) {
    const auto is_like = [&](Index j) {
      return Range{0, a.rows}.contains(j) &&
             extent(a, is_dirichlet, j) == extent(a, is_dirichlet, row);
    };
    return is_like(row - 1) || is_like(row + 1);
  };
  return sampled_share(a.rows, threshold::small_sample, has_like_row, is_dirichlet);
}

Lists group_equal_extents(const CsrView& a, std::span<const char> is_dirichlet) {
  const auto ends = tabulate<std::pair<Index, Index>>(
      a.rows, [&](Index i) { return extent(a, is_dirichlet, i); });
  Buffer<Index> leader(a.rows, none);
  for (Index i = 0, first = none; i < a.rows; ++i) {
    if (is_dirichlet[i] != 0) continue;
    leader[i] = first = first != none && ends[i] == ends[first] ? first : i;
  }
  return group_by_label(leader, a.rows);
}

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

UnknownMap nodes_of_groups(const CsrView& a, const Lists& groups, int size) {
  UnknownMap map{size, {}};
  for (Index g = 0; g < groups.size(); ++g) {
    if (!groups[g].empty()) add_nodes(groups[g], map);
  }
  place_components(a, map);
  return map;
}

}  // namespace acmg
