// The serial library's search for nodes, run by each rank on the couplings among its own rows.
#include "analysis/dirichlet.hpp"
#include "analysis/layout.hpp"
#include "analysis/nodes.hpp"
#include "analysis/sample.hpp"
#include "petsc/exchange/shard.hpp"
#include "petsc/method.hpp"

namespace acmg::petsc {
namespace {

GlobalIndices columns(const AijView::Part& part, Index row) {
  return {part.column + part.start[row], part.column + part.start[row + 1]};
}

/// The share of the nodes with several rows whose first and last row pass a test.
double share_of_nodes(const UnknownMap& nodes, FunctionRef<bool(Index, Index)> test) {
  double seen = 0;
  double passed = 0;
  for (const Index node : sample_indices(nodes.nodes(), threshold::large_sample)) {
    const Indices all = Indices(nodes.rows).subspan(node * nodes.components, nodes.components);
    std::vector<Index> rows;
    std::ranges::remove_copy(all, std::back_inserter(rows), none);
    if (rows.size() < 2) continue;
    ++seen;
    passed += test(std::ranges::min(rows), std::ranges::max(rows)) ? 1 : 0;
  }
  return passed / std::max(seen, 1.0);
}

/// Rows that lack their couplings to other ranks may look alike by chance, and in a scattered graph
/// most do. Those of a true node also reach the same rows out there.
UnknownMap detect_own_nodes(const CsrView& own, const AijView& a, const Options& options) {
  if (own.rows == 0) return {};
  UnknownMap nodes =
      detect_nodes(own, find_dirichlet_rows(own, options.dirichlet_rows).is_dirichlet);
  const auto agree = [&](Index first, Index last) {
    const GlobalIndices outside = columns(a.other, first);
    return outside.empty() ||
           std::ranges::find_first_of(outside, columns(a.other, last)) != outside.end();
  };
  return share_of_nodes(nodes, agree) > 0.75 ? nodes : UnknownMap();
}

/// Whether the nodes lie within `components` rows that start at a multiple of it.
bool is_interleaved(const UnknownMap& nodes, PetscInt first_row) {
  return share_of_nodes(nodes, [&](Index first, Index last) {
           return (first_row + first) / nodes.components == (first_row + last) / nodes.components;
         }) >= 0.9;
}

/// Whether, in most of a sample of such stretches of `size` rows, all have the same columns. Unlike
/// the detectors, this sees the couplings to other ranks, which a thin part cannot do without.
bool have_equal_patterns(const AijView& a, PetscInt first_row, int size) {
  const auto skipped = static_cast<Index>((size - first_row % size) % size);
  const auto are_equal = [&](Index node) {
    const Index first = skipped + node * size;
    for (Index row = first + 1; row < first + size; ++row) {
      if (!std::ranges::equal(columns(a.own, row), columns(a.own, first)) ||
          !std::ranges::equal(columns(a.other, row), columns(a.other, first)))
        return false;
    }
    return true;
  };
  return sampled_share(std::max(a.rows - skipped, 0) / size, threshold::small_sample, are_equal) >
         0.5;
}

/// Of a whole row, for nodes of `size` rows that follow each other.
RowSums row_sums(const AijView& a, PetscInt first_row, Index row, int size) {
  RowSums sums;
  for (PetscInt k = a.own.start[row]; k < a.own.start[row + 1]; ++k) {
    if (a.own.column[k] == row) sums.diagonal = a.own.value[k];
    sums.add(a.own.value[k], (a.own.column[k] - row) % size == 0);
  }
  for (PetscInt k = a.other.start[row]; k < a.other.start[row + 1]; ++k)
    sums.add(a.other.value[k], (a.ghost_columns[a.other.column[k]] - first_row - row) % size == 0);
  return sums;
}

}  // namespace

void look_for_structure(const Ranks& ranks, const Options& options, Inputs& inputs) {
  if (inputs.mesh && options.vertex_detection &&
      ranks.any(inputs.mesh->elements.size() > 0 && inputs.mesh->elements[0].size() > 8)) {
    inputs.warnings.emplace_back("high-order elements coarsen to their vertices on one rank only");
  }
  const Held<CsrView> own = read_own_block(inputs.matrix);
  if (options.border_detection && ranks.any(!find_dense_rows(*own).empty()))
    inputs.warnings.emplace_back("dense rows are kept out of the levels on one rank only");
  if (inputs.block_size > 0 || !options.block_detection) return;
  const AijView a(inputs.matrix);
  const UnknownMap found = detect_own_nodes(*own, a, options);
  const Ownership rows(ranks, own->rows);
  const auto mostly = [&](bool holds) {
    return 2 * ranks.sum(holds ? own->rows : 0) > static_cast<double>(rows.total());
  };
  const int by_values = layout_from_values(*own, rows.total()).components;
  const int components = std::max(found.components, by_values);
  if (!mostly(components > 1)) return;

  bool is_one_field = false;
  for (auto size = static_cast<int>(ranks.max(components)); size > 1; --size) {
    if (rows.total() % size != 0 ||
        !mostly(have_equal_patterns(a, rows.first(), size) || by_values == size ||
                (found.components == size && is_interleaved(found, rows.first()))))
      continue;
    const auto sums_of = [&](Index row) { return row_sums(a, rows.first(), row, size); };
    is_one_field = mostly(by_values != size && splits_a_field(a.rows, sums_of));
    if (is_one_field) continue;
    inputs.block_size = size;
    return;
  }
  if (is_one_field || !mostly(found.components > 1)) return;
  inputs.warnings.emplace_back(
      "the matrix seems to have several unknowns a node, but several ranks need equally many for "
      "each, in rows that follow each other");
}

}  // namespace acmg::petsc
