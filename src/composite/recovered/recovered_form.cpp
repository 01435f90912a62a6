#include "composite/recovered/recovered_form.hpp"

#include <algorithm>

#include "composite/recovered/resolution.hpp"
#include "composite/recovered/stabilisation.hpp"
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

ElementMesh cut_at_given_regions(const GivenSystem& problem) {
  ElementMesh whole = element_mesh_of(*problem.mesh, problem.base);
  if (problem.regions.empty()) return whole;
  return cut(
      whole, [](Index) { return true; },
      [&](Index, Index e, Index f) {
        return problem.regions[whole.origin[e]] == problem.regions[whole.origin[f]];
      });
}

ElementMesh cut_at_jumps(const ElementMesh& whole, const Materials& materials) {
  if (materials.near_jump.empty() && std::ranges::count(materials.model_of, none) == 0)
    return whole;
  return cut(
      whole, [&](Index e) { return materials.model_of[e] != none; },
      [&](Index v, Index e, Index f) { return materials.continuous(whole, v, e, f); });
}

/// Why too few elements have a model; empty if enough have.
std::string lack_of_models(const ElementMesh& whole, const AssembledEntries& entries,
                           const Materials& materials) {
  const double share = static_cast<double>(std::ranges::count(materials.model_of, none)) /
                       count_of(materials.model_of);
  if (share <= largest_uncorrected_share) return "";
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
    return fmt::format("only {} of {} nodes are inside a region and free; refine the mesh",
                       interior, whole.vertices());
  }
  const bool is_scalar = entries.components() == 1;
  return fmt::format(
      "no piecewise smooth {} the matrix in {:.0f}% of the elements, as with wrong coordinates, "
      "scaled rows, rough coefficients or {}; check the coordinates, give the material regions, or "
      "refine the mesh",
      is_scalar ? "diffusion, advection and reaction explain" : "isotropic elasticity explains",
      100 * share, is_scalar ? "strong stabilisation" : "reduced integration");
}

Index count_interface_nodes(const ElementMesh& parts) {
  Index count = 0;
  const Buffer<Index>& node = parts.node_of;
  for (Index v = 1; v < parts.vertices(); ++v) {
    count += node[v] == node[v - 1] && (v == 1 || node[v] != node[v - 2]) ? 1 : 0;
  }
  return count;
}

std::string operator_in_words(const FittedOperator& fitted) {
  std::string words = fitted.materials.is_constant() ? "constant " : "";
  words += fitted.components == 1 ? "diffusion" : "elasticity";
  if (fitted.advection) words += !fitted.supg.empty() ? ", advection by SUPG" : ", advection";
  if (fitted.reaction)
    words += fitted.materials.has_lumped_mass() ? ", lumped reaction" : ", reaction";
  if (!fitted.robin.empty()) words += ", a Robin boundary";
  return words;
}

Buffer<Index> rows_near_missing_bubbles(const GivenSystem& problem, const ElementMesh& whole,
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
    const Index slot = problem.slot_of[row];
    return slot != none && near[slot / problem.components] != 0 &&
           problem.constraints.fixed[row] == 0;
  });
}

/// For each vertex of `parts`; see VertexLoad.
Buffer<char> vertices_of_plain_load(const ElementMesh& whole, const AssembledEntries& entries,
                                    const ElementMesh& parts, const BubbleMask& mask) {
  Buffer<char> plain(entries.problem().mesh->nodes, 0);
  for (Index v = 0; v < whole.vertices(); ++v) {
    const Index node = whole.node_of[v];
    plain[node] =
        static_cast<char>(entries.is_interior(v) && entries.is_whole(v) && mask.allows(node, node));
  }
  return tabulate<char>(parts.vertices(), [&](Index v) {
    return plain[parts.node_of[v]] != 0 && !parts.is_on_cut(v);
  });
}

}  // namespace

RecoveredForm::RecoveredForm(const GivenSystem& problem) : whole_(cut_at_given_regions(problem)) {
  if (problem.components > 1 && (problem.components != whole_.dimension || !whole_.keeps_axes)) {
    fail(Fault::refused,
         "it serves scalar problems, and elastic solids with a displacement along each axis of the "
         "mesh; this one has {} unknowns a node in {}D",
         problem.components, whole_.dimension);
  }
}

void RecoveredForm::follow(const GivenSystem& problem, const Options& options) {
  kept_fit_ = fitted_matrix_ == problem.matrix && fitted_curves_ == options.curved_boundaries &&
              fitted_hidden_values_ == problem.constraints.values_hidden;
  kept_stencils_ = true;
  if (!kept_fit_) fit(problem, options.curved_boundaries, lumped_if_in_doubt_);
  if (!obstacle_.empty()) return;
  examine_load(problem, options.load_rule);
  const bool lumped = load_.rule() == LoadRule::lumped && is_a_time_step();
  if (fitted_.materials.shows_its_mass || fitted_.materials.has_lumped_mass() == lumped) return;
  kept_fit_ = false;
  fit(problem, options.curved_boundaries, lumped_if_in_doubt_ = lumped);
  if (obstacle_.empty()) examine_load(problem, options.load_rule);
}

void RecoveredForm::fit(const GivenSystem& problem, bool curves, bool lumped_if_in_doubt) {
  fitted_matrix_.reset();
  of_matrix_ = {};
  const AssembledEntries entries(problem, whole_);
  Materials& materials = fitted_.materials = fit_models(whole_, entries, lumped_if_in_doubt);
  assign_models(whole_, entries, materials);
  obstacle_ = lack_of_models(whole_, entries, materials);
  if (obstacle_.empty()) {
    fitted_.components = problem.components;
    fitted_.robin = robin_coefficients(whole_, entries, materials);
    fitted_.supg = supg_excess(whole_, entries, materials);
    fitted_.advection = entries.has_advection();
    fitted_.reaction = entries.has_reaction();
    of_matrix_.facts.emplace_back("operator", operator_in_words(fitted_));
    make_stencils(problem);
    mask_bubbles(problem);
  }
  if (obstacle_.empty()) {
    const auto has_row = [&](Index v) { return !problem.is_held(stencils_.mesh.node_of[v]); };
    load_.use_vertices(vertices_of_plain_load(whole_, entries, stencils_.mesh, masks_[best]),
                       tabulate<char>(stencils_.mesh.vertices(), has_row));
    const std::array forms{form(best, LoadRule::consistent), form(cruder, LoadRule::consistent)};
    facets_ = natural_facets(forms[best], problem, curves);
    corners_ =
        singular_corners(problem.constraints.fixed, stencils_.known, forms, stencils_.gradients);
  }
  fitted_curves_ = curves;
  fitted_hidden_values_ = problem.constraints.values_hidden;
  fitted_matrix_ = problem.matrix;
}

void RecoveredForm::make_stencils(const GivenSystem& problem) {
  Stencils made;
  const ElementMesh& mesh = made.mesh = cut_at_jumps(whole_, fitted_.materials);
  made.known = tabulate<char>(mesh.vertices(), [&](Index v) {
    return !problem.constraints.values_hidden || problem.is_free(mesh.node_of[v]);
  });
  const int components = problem.components;
  unknown_of_ = tabulate<Index>(mesh.vertices() * components, [&](Index k) {
    return problem.unknown(mesh.node_of[k / components], k % components);
  });
  const auto free_row = [&](Index k) {
    return problem.constraints.fixed[unknown_of_[k]] != 0 ? none : unknown_of_[k];
  };
  slots_of_row_ = group_by_label(tabulate<Index>(count_of(unknown_of_), free_row), problem.rows());
  if (mesh.elements.start == stencils_.mesh.elements.start &&
      mesh.elements.items == stencils_.mesh.elements.items && made.known == stencils_.known)
    return;
  kept_stencils_ = false;
  load_ = {};
  made.gradients = {gradient_recovery(mesh, made.known, 3), gradient_recovery(mesh, made.known, 2)};
  stencils_ = std::move(made);
}

void RecoveredForm::mask_bubbles(const GivenSystem& problem) {
  const Index nodes = problem.mesh->nodes;
  BubbleMask mask{Buffer<char>(nodes, 0), Buffer<char>(nodes, 0)};
  for (Index v = 0; v < stencils_.mesh.vertices(); ++v) {
    if (stencils_.gradients[best].columns_of(v).empty())
      mask.no_gradient[stencils_.mesh.node_of[v]] = 1;
  }
  Index uncorrected = 0;
  Index example = none;
  for (Index e = 0; e < whole_.elements.size(); ++e) {
    const bool unexplained = fitted_.materials.model_of[e] == none;
    bool left = unexplained;
    for (const Index v : whole_.elements[e]) {
      if (unexplained) mask.unexplained[whole_.node_of[v]] = 1;
      left = left || mask.no_gradient[whole_.node_of[v]] != 0;
    }
    if (left && uncorrected++ == 0) example = whole_.node_of[whole_.elements[e][0]];
  }
  masks_ = {};
  uncorrected_rows_.clear();
  if (uncorrected == 0) return;
  if (uncorrected > largest_uncorrected_share * whole_.elements.size()) {
    obstacle_ = fmt::format(
        "the mesh or its regions are too thin to recover second derivatives, as near {}; they need "
        "at least three elements across",
        problem.place(example));
    return;
  }
  uncorrected_rows_ = rows_near_missing_bubbles(problem, whole_, mask);
  masks_ = {mask, BubbleMask{mask.no_gradient, Buffer<char>(nodes, 0)}};
  of_matrix_.facts.emplace_back("uncorrected_elements", std::to_string(uncorrected));
  of_matrix_.warnings.push_back(fmt::format(
      "{} of {} elements are left uncorrected, the first near {}: no smooth coefficients explain "
      "the matrix there, or the material is too thin; giving the material regions may help",
      uncorrected, whole_.elements.size(), problem.place(example)));
}

void RecoveredForm::examine_load(const GivenSystem& problem, LoadRule stated) {
  Buffer<double> values = at_vertices(problem.load);
  for (Index k = 0; k < count_of(values); ++k)
    values[k] = problem.constraints.fixed[unknown_of_[k]] != 0 ? 0 : values[k];
  const ElementMesh& mesh = stencils_.mesh;
  const int components = problem.components;
  if (problem.source.empty()) {
    const bool is_lumped = fitted_.materials.has_lumped_mass() && fitted_.materials.shows_its_mass;
    return load_.examine(mesh, values, components, stated,
                         is_lumped          ? LoadRule::lumped
                         : is_a_time_step() ? LoadRule::interpolated
                                            : LoadRule::consistent);
  }
  const Buffer<double> source = tabulate<double>(count_of(values), [&](Index k) {
    return problem.source[mesh.node_of[k / components] * components + k % components];
  });
  load_.compare(mesh, values,
                {with_gradients(stencils_.gradients[best], components, source),
                 with_gradients(stencils_.gradients[cruder], components, source)},
                masks_[best], stated);
}

/// A strong reaction is nearly always a time step's mass matrix, which then made the load too. To
/// take it for one in error loses little; the opposite error loses much.
bool RecoveredForm::is_a_time_step() const {
  const Materials& materials = fitted_.materials;
  const auto element = std::ranges::find_if(materials.model_of, [](Index m) { return m != none; });
  const Coefficients& some = materials.models[*element].value;
  constexpr double lowest_eigenvalue = 20;  // over the trace of K, on a body of extent 1
  return some.reaction() / some.diffusion_trace() > lowest_eigenvalue;
}

Findings RecoveredForm::findings() const {
  Findings all = of_matrix_;
  const auto note_count = [&](const char* name, std::ptrdiff_t count) {
    if (count > 0) all.facts.emplace_back(name, std::to_string(count));
  };
  note_count("interface_nodes", count_interface_nodes(stencils_.mesh));
  note_count("curved_facets", std::ranges::count_if(facets_, &NaturalFacet::is_curved));
  note_count("singular_corners", corners_.count);
  if (!fitted_.supg.empty()) {
    all.warnings.emplace_back(
        "assumed: the excess diffusion along the flow is SUPG's, with its term in the load too; "
        "on an irregular mesh the gain is then small, or none");
  }
  if (fitted_hidden_values_) {
    all.warnings.emplace_back(
        "the system does not hold the Dirichlet values, so they are extrapolated and the gain is "
        "smaller; identity rows with those values would give more");
  }
  if (load_.rule() == LoadRule::one_point && !fitted_.materials.is_constant()) {
    all.warnings.emplace_back(
        "the load has one value for each element; if the coefficients have too, the error of that "
        "remains in the answer");
  }
  all.append(load_.findings());
  return all;
}

bool RecoveredForm::finds_exact_integrals() const {
  return load_.rule() == LoadRule::consistent && !fitted_.materials.has_lumped_mass() &&
         std::ranges::none_of(facets_, &NaturalFacet::is_curved);
}

BubbleForm RecoveredForm::form(Estimate estimate, LoadRule reaction_rule) const {
  return {stencils_.mesh, fitted_, masks_[estimate], estimate, reaction_rule};
}

Buffer<double> RecoveredForm::at_vertices(ConstVector by_row) const {
  return tabulate<double>(count_of(unknown_of_), [&](Index k) {
    return unknown_of_[k] < count_of(by_row) ? by_row[unknown_of_[k]] : 0.0;
  });
}

Field RecoveredForm::field_of(ConstVector u, Estimate estimate) const {
  const ElementMesh& mesh = stencils_.mesh;
  const int components = fitted_.components;
  Field field = with_gradients(stencils_.gradients[estimate], components, at_vertices(u));
  // Hidden Dirichlet values follow from the nearest known one, by the trapezoidal rule.
  for (Index k = 0; k < count_of(field.values) && fitted_hidden_values_; ++k) {
    const Index v = k / components;
    const auto is_known = [&](Index w) { return stencils_.known[w] != 0; };
    const auto w = std::ranges::find_if(mesh.neighbours[v], is_known);
    if (is_known(v) || w == mesh.neighbours[v].end()) continue;
    const Index l = *w * components + k % components;
    field.values[k] =
        field.values[l] +
        dot(field.gradients[k] + field.gradients[l], mesh.points[v] - mesh.points[*w]) / 2;
  }
  if (estimate == cruder) {
    field.trust = resolution_of(mesh, field, stencils_.known);
    for (const Index v : corners_.strengths.column) field.trust[v] = 1;
  }
  return field;
}

Buffer<double> RecoveredForm::correction(ConstVector u, Estimate estimate) const {
  const int components = fitted_.components;
  const Field field = field_of(u, estimate);
  const BubbleForm bubbles = form(estimate, load_.reaction_rule());
  const int channels = bubbles.channels();
  Buffer<double> defects = bubbles.defects(field);
  add_boundary_defects(bubbles, facets_, field, stencils_.gradients[estimate], defects);
  load_.subtract_missing(bubbles, defects);
  if (corners_.count > 0) {
    const Buffer<double> missed =
        times(corners_.missed_defects[estimate], times(corners_.strengths, field.values));
    parallel_for(count_of(missed), [&](Index v) { defects[v * channels] += missed[v]; });
  }
  return tabulate<double>(slots_of_row_.size(), [&](Index row) {
    double sum = 0;
    for (const Index k : slots_of_row_[row])
      sum += defects[k / components * channels + k % components];
    return sum;
  });
}

}  // namespace acmg::composite
