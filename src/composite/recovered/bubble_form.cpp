#include "composite/recovered/bubble_form.hpp"

#include "composite/recovered/stabilisation.hpp"

namespace acmg::composite {
namespace {

/// Puts the element's own tau in place of the model's. Linear elements have no Laplacian, so the
/// matrix also lacks SUPG's term -tau k lap(u) b . grad v.
void add_supg(const Coefficients& mean, double excess, int dimension, const Bubbles& bubbles,
              const ElementValues& at, CornerSums& sums) {
  const StreamlineSplit split = split_along_stream(mean, dimension);
  if (split.excess == 0) return;
  const Point b = mean.advection();
  for (int q = 0; q < at.points(); ++q) {
    const double along = (excess - split.excess) * dot(unit(b), bubbles.at(at, q).gradient) -
                         excess / norm(b) * split.isotropic * bubbles.laplacian(at, q);
    add_weak_form(at, q, {along * unit(b)}, 0, 1, sums);
  }
}

/// Takes away what the matrix holds of the reaction.
template <class Reaction>
void subtract_mass(const ElementValues& at, const CornerField& u, const Reaction& reaction,
                   bool lumped, CornerValues& sums) {
  for (int q = 0; q < at.points(); ++q) {
    const double weight = at.weight(q) * reaction(at.point(q));
    const double here = u.interpolant(at, q);
    for (int i = 0; i < at.nodes(); ++i)
      sums[i] -= weight * at.values(q)[i] * (lumped ? u.values[i] : here);
  }
}

}  // namespace

void BubbleForm::add_element(Index element, std::span<const CornerField> u, ElementValues& at,
                             CornerSums& sums) const {
  const Materials& materials = fitted.materials;
  const int components = fitted.components;
  const bool is_constant = materials.is_constant();
  std::optional<Model> blend;
  if (!is_constant && estimate == best) blend = materials.blended(element);
  const Model& model = blend ? *blend : materials.on(element);
  const bool varies = !is_constant || fitted.advection || fitted.reaction;
  // The caller's own rule: together with the matrix's part, the integrand is then a polynomial.
  mesh.evaluate(element, mesh.gauss_points_for(element, materials.gauss_points, varies), at);

  Coefficients here = model.value;
  for (int q = 0; q < at.points(); ++q) {
    if (!is_constant) here = model.at(at.point(q));
    Gradients gradient;
    for (int c = 0; c < components; ++c) gradient[c] = u[c].bubbles.at(at, q).gradient;
    add_weak_form(at, q, here.stress(gradient, components), dot(here.advection(), gradient[0]),
                  components, sums);
  }
  if (!fitted.supg.empty()) {
    add_supg(model.at(mesh.centre(element)), fitted.supg[element], mesh.dimension, u[0].bubbles, at,
             sums);
  }
  if (!fitted.reaction) return;

  const auto reaction = [&](const Point& x) { return model.reaction_at(x); };
  for (int c = 0; c < components; ++c)
    subtract_mass(at, u[c], reaction, materials.has_lumped_mass(), sums[c]);
  if (reaction_rule == LoadRule::one_point) mesh.evaluate(element, 1, at);
  for (int c = 0; c < components; ++c) {
    CornerValues load{};
    add_load(reaction_rule, at, u[c], reaction, load);
    for (int i = 0; i < at.nodes(); ++i) sums[c][i] += load[i];
    sums[components + c] = load;
  }
}

Buffer<double> BubbleForm::defects(const Field& u) const {
  return sum_over_elements(mesh, channels(), [&](Index e, ElementValues& at, CornerSums& sums) {
    std::array<CornerField, 3> own;
    for (int c = 0; c < u.components; ++c) own[c].assign(mesh, mesh.elements[e], mask, u, c);
    add_element(e, own, at, sums);
  });
}

}  // namespace acmg::composite
