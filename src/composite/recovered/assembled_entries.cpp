#include "composite/recovered/assembled_entries.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace acmg::composite {

namespace {

struct RowSums {
  double own = 0;  ///< of the entries between like unknowns
  double magnitude = 0;
  double outside = 0;  ///< the magnitude of the entries at no neighbour
};

/// Of the rows of a free node, whose neighbours and itself have `mark` in `marks`.
RowSums sum_rows(const GivenSystem& problem, Index node, const Buffer<Index>& marks, Index mark) {
  const Csr& a = *problem.matrix;
  const int components = problem.components;
  RowSums sums;
  for (int c = 0; c < components; ++c) {
    const Index row = problem.unknown(node, c);
    for (Offset k = a.start[row]; k < a.start[row + 1]; ++k) {
      const Index slot = problem.slot_of[a.column[k]];
      sums.own += slot % components == c ? a.value[k] : 0;
      sums.magnitude += std::abs(a.value[k]);
      sums.outside += slot != none && marks[slot / components] == mark ? 0 : std::abs(a.value[k]);
    }
  }
  return sums;
}

}  // namespace

AssembledEntries::AssembledEntries(const GivenSystem& problem, const ElementMesh& mesh)
    : problem_(problem),
      mesh_(mesh),
      row_sum_(mesh.vertices()),
      fixed_(mesh.vertices()),
      interior_(mesh.vertices()),
      whole_(mesh.vertices()),
      outside_(mesh.vertices()),
      advection_(problem.components == 1 && asymmetry(problem) > rounding_asymmetry) {
  const auto is_cleared = [&](Index v) {
    for (int c = 0; c < components(); ++c) {
      if (problem.constraints.cleared[problem.unknown(mesh.node_of[v], c)] != 0) return true;
    }
    return false;
  };
  PerThread<Buffer<Index>> all_marks;
  const auto reacts = [&](Index v) {
    Buffer<Index>& marks = all_marks.local();
    marks.resize(problem.mesh->nodes, none);
    marks[mesh.node_of[v]] = v;
    for (const Index w : mesh.neighbours[v]) marks[mesh.node_of[w]] = v;
    const bool free = problem.is_free(mesh.node_of[v]);
    const bool on_cut = mesh.is_on_cut(v);
    const RowSums sums = free ? sum_rows(problem, mesh.node_of[v], marks, v) : RowSums();
    row_sum_[v] = sums.own / components();
    fixed_[v] = static_cast<char>(!free);
    interior_[v] = static_cast<char>(free && !on_cut && mesh.on_boundary[v] == 0);
    whole_[v] =
        static_cast<char>(free && !on_cut && std::ranges::none_of(mesh.neighbours[v], is_cleared));
    outside_[v] = static_cast<char>(!on_cut && sums.outside > 1e-9 * sums.magnitude);
    return static_cast<Index>(is_interior(v) && is_whole(v) &&
                              std::abs(sums.own) > 1e-13 * sums.magnitude);
  };
  reaction_ = parallel_sum(mesh.vertices(), reacts, vertex_grain) > 0;
}

double AssembledEntries::at(Index v, int a, Index w, int b) const {
  return CsrView(*problem_.matrix)
      .at(problem_.unknown(mesh_.node_of[v], a), problem_.unknown(mesh_.node_of[w], b));
}

double AssembledEntries::operator()(Index v, Index w) const {
  double sum = 0;
  for (int c = 0; c < components(); ++c) sum += at(v, c, w, c);
  return sum / components();
}

}  // namespace acmg::composite
