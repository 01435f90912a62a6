#include "composite/entry_balance.hpp"

#include <algorithm>

namespace acmg::composite {

EntryPart EntryBalance::share(const Model& model, Index element, Index v, Index w) const {
  const Shape shape = simplices_.shape(element);
  const int i = simplices_.corner_of(element, v);
  const int j = simplices_.corner_of(element, w);
  const Coefficients mean = model.at(shape.centroid);
  double mass = model.symmetric_reaction(shape.centroid) * simplices_.mean_product(i, j);
  if (model.lumped && i == j) mass += mean.reaction() / simplices_.corners();
  const double size =
      mean.strength(model.radius) * norm(shape.gradient[i]) * norm(shape.gradient[j]);
  return {shape.volume * (dot(shape.gradient[i], mean.flux(shape.gradient[j])) + mass),
          shape.volume * size * model.uncertainty(), 1};
}

std::optional<EntryPart> EntryBalance::remainder(Index v, Index w, Index except) const {
  if (!entries_.is_pure(v, w)) return std::nullopt;
  EntryPart left{(entries_(v, w) + entries_(w, v)) / 2};
  for (const Index e : simplices_.stars[v]) {
    if (e == except || simplices_.corner_of(e, w) == simplices_.corners()) continue;
    if (materials_.model_of[e] == none) return std::nullopt;
    const EntryPart part = share(materials_.on(e), e, v, w);
    left.value -= part.value;
    left.noise += part.noise;
    ++left.elements;
  }
  return left;
}

bool EntryBalance::contradicts(Index v) const {
  const auto wrong = [&](Index w) {
    const std::optional<EntryPart> left = remainder(v, w);
    return left && std::abs(left->value) > left->noise;
  };
  return wrong(v) || std::ranges::any_of(simplices_.neighbours[v], wrong);
}

}  // namespace acmg::composite
