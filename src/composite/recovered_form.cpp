#include "composite/recovered_form.hpp"

#include <algorithm>

#include "composite/materials.hpp"
#include "core/error.hpp"
#include "core/parallel.hpp"
#include "linalg/product.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {
namespace {

/// With more of the mesh uncorrected than this share, too little is gained to be worth the risk.
constexpr double largest_uncorrected_share = 0.4;

Buffer<double> times(const Csr& a, ConstVector x) {
  Buffer<double> y(a.scalar_rows());
  multiply(a, x, y);
  return y;
}

Simplices cut_at_given_regions(const ScalarProblem& problem) {
  Simplices whole = simplices_of(*problem.mesh, problem.base);
  if (problem.regions.empty()) return whole;
  return cut(
      whole, [](Index) { return true; },
      [&](Index, Index e, Index f) {
        return problem.regions[whole.origin[e]] == problem.regions[whole.origin[f]];
      });
}

std::optional<Simplices> cut_at_jumps(const Simplices& whole, const Materials& materials) {
  if (materials.near_jump.empty() && std::ranges::count(materials.model_of, none) == 0) return {};
  return cut(
      whole, [&](Index e) { return materials.model_of[e] != none; },
      [&](Index v, Index e, Index f) { return materials.continuous(whole, v, e, f); });
}

void require_explained(const Simplices& whole, const AssembledEntries& entries,
                       const Materials& materials) {
  const double share = static_cast<double>(std::ranges::count(materials.model_of, none)) /
                       count_of(materials.model_of);
  if (share <= largest_uncorrected_share) return;
  Index interior = 0;
  Index outside = 0;
  for (Index v = 0; v < whole.vertices(); ++v) {
    interior += entries.is_interior(v) ? 1 : 0;
    outside += entries.reaches_outside(v) ? 1 : 0;
  }
  if (outside > interior / 10) {
    fail(Fault::refused,
         "{} rows couple nodes that share no element; check that the mesh and the matrix are "
         "numbered alike",
         outside);
  }
  if (interior < whole.vertices() / 4) {
    fail(Fault::refused, "only {} of {} nodes are inside a region and free; refine the mesh",
         interior, whole.vertices());
  }
  fail(Fault::refused,
       "no piecewise smooth diffusion, advection and reaction explain the matrix in {:.0f}% of the "
       "elements, as with wrong coordinates, scaled rows, rough coefficients or strong "
       "stabilisation; check the coordinates, give the material regions, or refine the mesh",
       100 * share);
}

Index count_interface_nodes(const Simplices& parts) {
  Index count = 0;
  const Buffer<Index>& node = parts.node_of;
  for (Index v = 1; v < parts.vertices(); ++v) {
    count += node[v] == node[v - 1] && (v == 1 || node[v] != node[v - 2]) ? 1 : 0;
  }
  return count;
}

bool has_natural_boundary(const Simplices& whole, const AssembledEntries& entries) {
  for (Index v = 0; v < whole.vertices(); ++v) {
    if (!entries.is_fixed(v) && whole.is_on_boundary(v)) return true;
  }
  return false;
}

std::string operator_in_words(const FormTerms& terms) {
  std::string words = terms.materials.models.size() == 1 ? "constant diffusion" : "diffusion";
  if (terms.advection) words += !terms.supg.empty() ? ", advection by SUPG" : ", advection";
  if (terms.reaction)
    words += terms.materials.has_lumped_mass() ? ", lumped reaction" : ", reaction";
  if (!terms.robin.empty()) words += ", a Robin boundary";
  return words;
}

void note_assumptions(const ScalarProblem& problem, const FormTerms& terms, bool natural,
                      Index interface_nodes, Findings& findings) {
  findings.facts.emplace_back("operator", operator_in_words(terms));
  std::vector<std::string>& warnings = findings.warnings;
  if (problem.source.empty()) {
    warnings.emplace_back(
        "assumed: the load was integrated accurately; if it is lumped, or a mass matrix times "
        "nodal values, little is gained unless you also give the nodal source");
  }
  if (terms.materials.models.size() > 1 || terms.reaction) {
    warnings.emplace_back(
        "assumed: the coefficients were integrated accurately, and any lumped mass matrix was "
        "recognised");
  }
  if (!terms.supg.empty()) {
    warnings.emplace_back(
        "assumed: the excess diffusion along the flow is SUPG's, with its term in the load too; "
        "on an irregular mesh the gain is then small, or none");
  } else if (terms.advection) {
    warnings.emplace_back("assumed: the advection term has no upwinding or stabilisation");
  }
  if (problem.constraints.values_hidden) {
    warnings.emplace_back(
        "the system does not hold the Dirichlet values, so they are extrapolated and the gain is "
        "smaller; identity rows with those values would give more");
  } else if (problem.constraints.eliminated && problem.constraints.homogeneous) {
    warnings.emplace_back(zero_dirichlet_assumption);
  }
  if (interface_nodes > 0) {
    findings.facts.emplace_back("interface_nodes", std::to_string(interface_nodes));
  }
  if (natural || interface_nodes > 0) {
    warnings.emplace_back(
        "assumed: natural boundaries and material interfaces lie where the mesh has them; the "
        "error of replacing a curved one by flat faces is not corrected");
  }
}

Buffer<Index> rows_near_missing_bubbles(const ScalarProblem& problem, const Simplices& whole,
                                        const BubbleMask& mask) {
  Buffer<char> near(problem.mesh->nodes, 0);
  for (Index v = 0; v < whole.vertices(); ++v) {
    const auto lacks_bubble = [&](Index w) {
      return !mask.allows(whole.node_of[v], whole.node_of[w]);
    };
    if (std::ranges::none_of(whole.neighbours[v], lacks_bubble)) continue;
    near[whole.node_of[v]] = 1;
    for (const Index w : whole.neighbours[v]) near[whole.node_of[w]] = 1;
  }
  return indices_where(problem.rows(), [&](Index row) {
    return near[row] != 0 && problem.constraints.fixed[row] == 0;
  });
}

/// The rows whose load holds the source over one vertex's elements and nothing else.
Buffer<char> rows_of_plain_load(const Simplices& whole, const AssembledEntries& entries,
                                const Simplices& parts, const BubbleMask& mask) {
  Buffer<char> plain(mask.unexplained.size(), 0);
  for (Index v = 0; v < whole.vertices(); ++v) {
    const Index node = whole.node_of[v];
    plain[node] = static_cast<char>(entries.is_interior(v) && entries.is_whole(v) &&
                                    mask.unexplained[node] == 0);
  }
  for (Index v = 0; v < parts.vertices(); ++v) {
    if (parts.is_on_cut(v)) plain[parts.node_of[v]] = 0;
  }
  return plain;
}

}  // namespace

RecoveredForm::RecoveredForm(const ScalarProblem& problem) {
  const Simplices whole = cut_at_given_regions(problem);
  const AssembledEntries entries(problem, whole);
  const Materials materials = find_materials(whole, entries);
  require_explained(whole, entries, materials);
  if (materials.has_lumped_mass() && problem.source.empty()) {
    fail(Fault::refused,
         "the mass matrix is lumped, so the load may be too, and mending only one can do harm; "
         "give the source at each node");
  }
  const std::optional<Simplices> pieces = cut_at_jumps(whole, materials);
  const Simplices& parts = pieces ? *pieces : whole;
  node_of_ = parts.node_of;
  const auto free_row = [&](Index v) {
    return problem.constraints.fixed[node_of_[v]] != 0 ? none : node_of_[v];
  };
  vertices_of_row_ = group_by_label(tabulate<Index>(parts.vertices(), free_row), problem.rows());

  const Buffer<double> robin = robin_coefficients(whole, entries, materials, problem.mesh->nodes);
  const Buffer<double> supg = supg_excess(whole, entries, materials);
  const FormTerms terms{materials, robin, supg, !entries.is_symmetric(), entries.has_reaction()};
  note_assumptions(problem, terms, has_natural_boundary(whole, entries),
                   count_interface_nodes(parts), findings_);

  const Buffer<char> known = tabulate<char>(parts.vertices(), [&](Index v) {
    return !problem.constraints.values_hidden || problem.constraints.fixed[node_of_[v]] == 0;
  });
  gradients_[cubic] = gradient_recovery(parts, known, 3);
  gradients_[quadratic] = gradient_recovery(parts, known, 2);
  const BubbleMask mask = mask_bubbles(problem, whole, materials, parts);
  bubble_form_ = bubble_form(parts, mask, terms);
  if (!uncorrected_rows_.empty()) {
    unmasked_form_ =
        bubble_form(parts, {mask.no_gradient, Buffer<char>(mask.unexplained.size(), 0)}, terms);
  }
  corners_ = singular_corners(parts, materials, problem.constraints.fixed, known, bubble_form_,
                              gradients_);
  if (corners_.count > 0)
    findings_.facts.emplace_back("singular_corners", std::to_string(corners_.count));
  if (problem.source.empty()) return;
  missing_load_ =
      missing_load(problem, parts, rows_of_plain_load(whole, entries, parts, mask), mask,
                   times(gradients_[cubic], at_vertices(problem.source)), findings_);
}

BubbleMask RecoveredForm::mask_bubbles(const ScalarProblem& problem, const Simplices& whole,
                                       const Materials& materials, const Simplices& parts) {
  const Index nodes = problem.mesh->nodes;
  BubbleMask mask{Buffer<char>(nodes, 0), Buffer<char>(nodes, 0)};
  for (Index v = 0; v < parts.vertices(); ++v) {
    if (gradients_[cubic].columns_of(v).empty()) mask.no_gradient[node_of_[v]] = 1;
  }
  Index uncorrected = 0;
  Index example = none;
  for (Index e = 0; e < whole.elements.size(); ++e) {
    const bool unexplained = materials.model_of[e] == none;
    bool left = unexplained;
    for (const Index v : whole.elements[e]) {
      if (unexplained) mask.unexplained[whole.node_of[v]] = 1;
      left = left || mask.no_gradient[whole.node_of[v]] != 0;
    }
    if (left && uncorrected++ == 0) example = whole.node_of[whole.elements[e][0]];
  }
  if (uncorrected == 0) return mask;
  if (uncorrected > largest_uncorrected_share * whole.elements.size()) {
    fail(Fault::refused,
         "the mesh or its regions are too thin to recover second derivatives, as near {}; they "
         "need at least three elements across",
         problem.place(example));
  }
  uncorrected_rows_ = rows_near_missing_bubbles(problem, whole, mask);
  findings_.facts.emplace_back("uncorrected_elements", std::to_string(uncorrected));
  findings_.warnings.push_back(fmt::format(
      "{} of {} elements are left uncorrected, the first near {}: no smooth coefficients explain "
      "the matrix there, or the material is too thin; giving the material regions may help",
      uncorrected, whole.elements.size(), problem.place(example)));
  return mask;
}

Buffer<double> RecoveredForm::at_vertices(ConstVector nodal) const {
  return tabulate<double>(count_of(node_of_), [&](Index v) {
    return node_of_[v] < count_of(nodal) ? nodal[node_of_[v]] : 0.0;
  });
}

Buffer<double> RecoveredForm::defect(Recovery recovery, const Csr& form, ConstVector u) const {
  const Buffer<double> values = at_vertices(u);
  Buffer<double> defects = times(form, times(gradients_[recovery], values));
  add_scaled(1, times(corners_.missed_defects[recovery], times(corners_.strengths, values)),
             defects);
  if (!missing_load_.empty()) add_scaled(-1, missing_load_, defects);
  return tabulate<double>(vertices_of_row_.size(), [&](Index row) {
    double sum = 0;
    for (const Index v : vertices_of_row_[row]) sum += defects[v];
    return sum;
  });
}

}  // namespace acmg::composite
