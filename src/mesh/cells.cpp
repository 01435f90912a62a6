#include "mesh/cells.hpp"

#include <array>

#include "core/parallel.hpp"

namespace acmg {
namespace {

/// Of some nodes, the one that is in the fewest lists of `at_node`.
Index rarest_node(const Lists& at_node, Indices nodes) {
  return std::ranges::min(nodes, {}, [&](Index node) { return at_node[node].size(); });
}

bool holds_all(const Lists& at_node, Index cell, Indices nodes) {
  return std::ranges::all_of(
      nodes, [&](Index node) { return std::ranges::binary_search(at_node[node], cell); });
}

Lists distinct_nodes(const Mesh& mesh) {
  Lists result;
  result.start.reserve(mesh.elements.start.size());
  result.items.reserve(mesh.elements.items.size());
  Buffer<Index> last_element = filled(mesh.nodes, none);
  for (Index element = 0; element < mesh.elements.size(); ++element) {
    for (const Index node : mesh.elements[element]) {
      if (node != none && std::exchange(last_element[node], element) != element) {
        result.items.push_back(node);
      }
    }
    result.start.push_back(count_of(result.items));
  }
  return result;
}

/// For each element, a larger or earlier one that contains it; else itself, or `none` if empty.
Buffer<Index> containing_elements(const Lists& elements, const Lists& at_node) {
  // Equal sums of nodes pick out the few elements that may be repeats.
  struct Digest {
    Index size;
    std::uint32_t sum;
  };
  const auto digests = tabulate<Digest>(elements.size(), [&](Index element) {
    Digest digest{count_of(elements[element]), 0};
    for (const Index node : elements[element]) digest.sum += node;
    return digest;
  });
  return tabulate<Index>(elements.size(), [&](Index element) {
    const Digest own = digests[element];
    if (own.size == 0) return none;
    for (const Index other : at_node[rarest_node(at_node, elements[element])]) {
      const bool may_contain =
          digests[other].size > own.size || (other < element && digests[other].sum == own.sum);
      if (may_contain && holds_all(at_node, other, elements[element])) return other;
    }
    return element;
  });
}

/// The most nodes that a cell shares with one other.
Index largest_face(const Cells& cells, Index cell) {
  std::vector<Index> others;
  for (const Index node : cells.nodes[cell]) {
    std::ranges::remove_copy(cells.at_node[node], std::back_inserter(others), cell);
  }
  std::ranges::sort(others);
  Index largest = 0;
  for (auto run = others.begin(); run != others.end();) {
    const auto run_end = std::upper_bound(run, others.end(), *run);
    largest = std::max(largest, static_cast<Index>(run_end - run));
    run = run_end;
  }
  return largest;
}

int dimension_of_cell(const Cells& cells, Index cell, const Table& coordinates) {
  const std::int64_t size = count_of(cells.nodes[cell]);
  const std::int64_t face = largest_face(cells, cell);
  if (size <= 2 || face == 1) return 1;
  // A triangle of any order is the smallest flat element with that many nodes on a side.
  if (face > 1) return size >= face * (face + 1) / 2 ? 2 : 3;
  const bool is_flat = coordinates.columns == 2 || size == 3 || size == 6 || size == 9;
  return is_flat ? 2 : 3;
}

/// The dimension that most of a sample of cells have.
int inferred_dimension(const Cells& cells, const Table& coordinates) {
  constexpr Index sample_size = 64;
  std::array<Index, 4> votes{};
  for (Index cell = 0; cell < cells.size(); cell += cells.size() / sample_size + 1) {
    ++votes[dimension_of_cell(cells, cell, coordinates)];
  }
  return static_cast<int>(std::max_element(votes.begin() + 1, votes.end()) - votes.begin());
}

}  // namespace

Index Cells::count_holding(Indices wanted) const {
  return static_cast<Index>(
      std::ranges::count_if(at_node[rarest_node(at_node, wanted)],
                            [&](Index cell) { return holds_all(at_node, cell, wanted); }));
}

Index Cells::other_holding(Indices wanted, Index except) const {
  for (const Index cell : at_node[rarest_node(at_node, wanted)]) {
    if (cell != except && holds_all(at_node, cell, wanted)) return cell;
  }
  return none;
}

Buffer<Index> Cells::element_labels(Indices cell_labels) const {
  return follow(cell_of, cell_labels);
}

Cells cells_of(const Mesh& mesh) {
  Lists elements = distinct_nodes(mesh);
  Lists at_node = invert(elements, mesh.nodes);
  const Buffer<Index> container = containing_elements(elements, at_node);

  Cells cells;
  cells.element = indices_where(elements.size(), [&](Index e) { return container[e] == e; });
  const Buffer<Index> number = positions_in(cells.element, elements.size());
  cells.cell_of = tabulate<Index>(elements.size(), [&](Index element) {
    while (element != none && container[element] != element) element = container[element];
    return element == none ? none : number[element];
  });
  if (count_of(cells.element) == elements.size()) {
    cells.nodes = std::move(elements);
    cells.at_node = std::move(at_node);
  } else {
    for (const Index element : cells.element) cells.nodes.push_back(elements[element]);
    cells.at_node = invert(cells.nodes, mesh.nodes);
  }
  cells.dimension =
      mesh.dimension > 0 ? mesh.dimension : inferred_dimension(cells, mesh.coordinates);
  return cells;
}

}  // namespace acmg
