#include "composite/stabilisation.hpp"

#include <algorithm>

#include "composite/entry_balance.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

/// K as an isotropic part and an excess along b.
struct StreamlineSplit {
  double isotropic = 0;
  double excess = 0;  ///< tau |b|^2
};

StreamlineSplit split_along_stream(const Coefficients& coefficients, int dimension) {
  const Point b = coefficients.advection();
  if (norm(b) == 0) return {coefficients.diffusion_trace() / dimension, 0};
  const double along = dot(unit(b), coefficients.flux(unit(b)));
  const double across = (coefficients.diffusion_trace() - along) / (dimension - 1);
  return {across, along - across};
}

/// +1 for an element that looks stabilised, -1 for one that does not, 0 for one without advection.
Index vote(const Model& model, const Point& x, int dimension) {
  const Coefficients at = model.at(x);
  const double transport = norm(at.advection()) * model.radius;
  if (transport <= 1e-6 * at.strength(model.radius)) return 0;
  const StreamlineSplit split = split_along_stream(at, dimension);
  const Point along = unit(at.advection());

  double unexplained = 0;
  for (int axis = 0; axis < dimension; ++axis) {
    const Point direction = unit_axes[axis];
    unexplained +=
        norm(at.flux(direction) - split.isotropic * direction - split.excess * along[axis] * along);
  }
  // A matrix may come with either sign.
  const double excess = at.diffusion_trace() < 0 ? -split.excess : split.excess;
  const bool plausible = excess > 1e-8 * at.strength(model.radius) && excess <= transport;
  return plausible && unexplained <= excess ? 1 : -1;
}

/// The models give a smooth tau. Each element's own differs with its shape, which matters as much,
/// and shows in what the models leave of the entries: on a function that rises along b at rate 1,
/// the stabilisation's matrix gives the very integrals that are wanted.
std::array<double, 4> element_weights(const Simplices& simplices, const EntryBalance& balance,
                                      const Model& model, Index element) {
  const Shape shape = simplices.shape(element);
  const Coefficients mean = model.at(shape.centroid);
  const StreamlineSplit split = split_along_stream(mean, simplices.dimension);
  std::array<double, 4> weights{};
  if (split.excess == 0 || (split.excess > 0) != (split.isotropic > 0)) return weights;
  const Point b = mean.advection();
  const Point scaled = (split.isotropic / norm(b)) * unit(b);
  const Indices corner = simplices.elements[element];
  for (int i = 0; i < simplices.corners(); ++i) {
    weights[i] += split.excess * shape.volume * dot(scaled, shape.gradient[i]);
    for (int j = 0; j < i; ++j) {
      const std::optional<EntryPart> left = balance.remainder(corner[i], corner[j]);
      if (!left) continue;
      const double bound =
          std::abs(split.excess) * shape.volume * norm(shape.gradient[i]) * norm(shape.gradient[j]);
      const double part = std::clamp(left->value / left->elements, -bound, bound) *
                          dot(scaled, simplices.points[corner[j]] - simplices.points[corner[i]]);
      weights[i] += part;
      weights[j] -= part;
    }
  }
  return weights;
}

}  // namespace

Buffer<std::array<double, 4>> supg_weights(const Simplices& simplices,
                                           const AssembledEntries& entries,
                                           const Materials& materials) {
  const auto has_model = [&](Index e) { return materials.model_of[e] != none; };
  const auto element_vote = [&](Index e) {
    return has_model(e) ? vote(materials.on(e), simplices.shape(e).centroid, simplices.dimension)
                        : 0;
  };
  const Index elements = simplices.elements.size();
  if (entries.is_symmetric() || parallel_sum(elements, element_vote) <= 0) return {};
  const EntryBalance balance(simplices, entries, materials);
  return tabulate<std::array<double, 4>>(elements, [&](Index e) {
    return has_model(e) ? element_weights(simplices, balance, materials.on(e), e)
                        : std::array<double, 4>{};
  });
}

}  // namespace acmg::composite
