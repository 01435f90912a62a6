// The serial library's search for nodes, run by each rank on the couplings among its own rows.
#include "analysis/dirichlet.hpp"
#include "analysis/nodes.hpp"
#include "analysis/sample.hpp"
#include "petsc/exchange/shard.hpp"
#include "petsc/method.hpp"

namespace acmg::petsc {
namespace {

/// Whether each node that was found lies within `components` rows that start at a multiple of it.
bool is_interleaved(const UnknownMap& nodes, PetscInt first_row) {
  Index astray = 0;
  for (Index node = 0; node < nodes.nodes(); ++node) {
    PetscInt place = none;
    for (const Index row : Indices(nodes.rows).subspan(node * nodes.components, nodes.components)) {
      if (row == none) continue;
      const PetscInt own = (first_row + row) / nodes.components;
      astray += place != none && place != own ? 1 : 0;
      place = own;
    }
  }
  // Rows at a rank's border lack couplings, and may be grouped by chance.
  return astray <= nodes.nodes() / 10;
}

/// Whether, in most of a sample of such stretches of `size` rows, all have the same columns. Unlike
/// the detectors, this sees the couplings to other ranks, which a thin part cannot do without.
bool have_equal_patterns(const AijView& a, PetscInt first_row, int size) {
  const auto columns = [](const AijView::Part& part, Index row) {
    return GlobalIndices(part.column + part.start[row], part.column + part.start[row + 1]);
  };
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
  const UnknownMap found =
      own->rows == 0
          ? UnknownMap()
          : detect_nodes(*own, find_dirichlet_rows(*own, options.dirichlet_rows).is_dirichlet);
  const Ownership rows(ranks, own->rows);
  const auto mostly = [&](bool holds) {
    return 2 * ranks.sum(holds ? own->rows : 0) > static_cast<double>(rows.total());
  };
  if (!mostly(found.components > 1)) return;

  const AijView a(inputs.matrix);
  for (auto size = static_cast<int>(ranks.max(found.components)); size > 1; --size) {
    if (rows.total() % size != 0 ||
        !mostly(have_equal_patterns(a, rows.first(), size) ||
                (found.components == size && is_interleaved(found, rows.first()))))
      continue;
    inputs.block_size = size;
    return;
  }
  inputs.warnings.emplace_back(
      "the matrix seems to have several unknowns a node, but several ranks need equally many for "
      "each, in rows that follow each other");
}

}  // namespace acmg::petsc
