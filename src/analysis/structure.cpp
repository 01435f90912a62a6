#include "analysis/structure.hpp"

#include <cmath>

#include "analysis/discontinuous.hpp"
#include "analysis/hierarchical.hpp"
#include "analysis/layout.hpp"
#include "analysis/nodes.hpp"
#include "analysis/plan.hpp"
#include "analysis/sample.hpp"

namespace acmg {
namespace {

bool is_one_sided(const CsrView& a, std::span<const char> is_dirichlet) {
  bool below = false;
  bool above = false;
  for (Index i = 0; i < a.rows && !(below && above); ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1] && is_dirichlet[i] == 0; ++k) {
      if (a.value[k] == 0 || is_dirichlet[a.column[k]] != 0) continue;
      below |= a.column[k] < i;
      above |= a.column[k] > i;
    }
  }
  return below != above;
}

Triangle judge_triangle(const CsrView& a, std::span<const char> is_dirichlet) {
  if (!is_one_sided(a, is_dirichlet)) return Triangle::no;
  Buffer<double> row_sum(a.rows, 0.0);
  Buffer<double> mirror_sum(a.rows, 0.0);
  for (Index i = 0; i < a.rows; ++i) {
    for (Offset k = a.start[i]; k < a.start[i + 1]; ++k) {
      row_sum[i] += a.value[k];
      if (a.column[k] != i) mirror_sum[a.column[k]] += a.value[k];
    }
  }
  const Buffer<double> diagonal =
      tabulate<double>(a.rows, [&](Index i) { return is_dirichlet[i] != 0 ? NAN : a.at(i, i); });
  return explain_triangle(diagonal, row_sum, mirror_sum, alone());
}

/// Whether, in most of a sample of elements, the first free node is coupled to none of the others.
bool is_misnumbered(const CsrView& a, const ElementsView& elements, const UnknownMap& nodes,
                    std::span<const char> is_dirichlet) {
  const auto free_row = [&](Index node) {
    if (node == none || node >= (nodes.empty() ? a.rows : nodes.nodes())) return none;
    const Index row = nodes.empty() ? node : nodes.rows[node * nodes.components];
    return row == none || is_dirichlet[row] != 0 ? none : row;
  };
  int balance = 0;
  for (const Index e : sample_indices(elements.size(), threshold::small_sample)) {
    constexpr std::size_t enough = 32;
    std::vector<Index> rows;
    for (Index k = elements.first(e); k < elements.first(e + 1) && rows.size() < enough; ++k) {
      if (const Index row = free_row(elements.node(k)); row != none) rows.push_back(row);
    }
    if (rows.size() < 3) continue;
    const auto is_coupled = [&](Index row) {
      return row != rows[0] && a.find(rows[0], row) != none;
    };
    balance += std::ranges::any_of(rows, is_coupled) ? -1 : 1;
  }
  return balance > 0;
}

}  // namespace

Triangle explain_triangle(ConstVector diagonal, ConstVector row_sum, ConstVector mirror_sum,
                          const Team& team) {
  Index free_rows = 0;
  Index balanced = 0;
  Index balanced_if_mirrored = 0;
  for (Index i = 0; i < count_of(diagonal); ++i) {
    if (std::isnan(diagonal[i])) continue;
    const double nothing = threshold::zero_row_sum * std::abs(diagonal[i]);
    ++free_rows;
    balanced += std::abs(row_sum[i]) <= nothing ? 1 : 0;
    balanced_if_mirrored += std::abs(row_sum[i] + mirror_sum[i]) <= nothing ? 1 : 0;
  }
  add_up_counts(team, free_rows, balanced, balanced_if_mirrored);
  if (balanced_if_mirrored >= threshold::mirrored_balance_share * free_rows &&
      balanced_if_mirrored > balanced) {
    return Triangle::half_a_stiffness;
  }
  return balanced >= threshold::upwind_balance_share * free_rows ? Triangle::upwind
                                                                 : Triangle::unexplained;
}

bool is_refused(Triangle triangle, double rows, const MethodOptions& options) {
  return !options.allows_triangle &&
         (triangle == Triangle::half_a_stiffness ||
          (triangle == Triangle::unexplained && rows > threshold::toy_rows));
}

Structure find_structure(const CsrView& a, const Hints& hints, const MethodOptions& options,
                         const RowsApart& apart, bool has_given_levels) {
  Structure found;
  found.dirichlet = find_dirichlet_rows(a, options.dirichlet_rows, apart);
  const std::span<const char> is_dirichlet = found.dirichlet.is_dirichlet;
  found.triangle = apart.dependent.empty() ? judge_triangle(a, is_dirichlet) : Triangle::no;
  found.nodes =
      group_rows(a, hints.mesh ? &*hints.mesh : nullptr, hints.unknowns, options, hints.base);
  if (is_coarsest(options, 0, a.rows) || has_given_levels) return found;

  found.mesh_is_misnumbered =
      hints.mesh && is_misnumbered(a, hints.mesh->elements, found.nodes, is_dirichlet);
  if (found.nodes.empty() && options.is_seeded() && !hints.near_nullspace &&
      options.hierarchical_basis != Choice::no) {
    found.vertices =
        hierarchical_vertices(a, is_dirichlet, options.hierarchical_basis == Choice::yes);
    if (!found.vertices.empty()) return found;
  }
  const bool told = hints.mesh || !hints.unknowns.empty() || options.block_size > 0;
  found.nodes_were_detected =
      !told && options.block_detection && options.discontinuous != Choice::yes;
  if (found.nodes_were_detected) found.nodes = detect_nodes(a, is_dirichlet);
  found.discontinuous =
      found.nodes.empty() && options.is_seeded() && decide(options.discontinuous, [&] {
        if (options.block_size > 0 || hints.near_nullspace) return false;
        const ElementsView& elements = hints.mesh->elements;
        if (elements.size() == 0) return has_copied_nodes(a, is_dirichlet, threshold::copies_share);
        return count_of(elements.items) <= a.rows &&
               has_copied_nodes(a, is_dirichlet, threshold::copies_share_on_mesh);
      });
  found.hints_at_system = found.nodes_were_detected && found.nodes.empty() &&
                          !found.discontinuous && has_cancelling_pairs(a);
  return found;
}

}  // namespace acmg
