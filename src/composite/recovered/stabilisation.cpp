#include "composite/recovered/stabilisation.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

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

/// For each pure entry: how it changes with each element's excess, and what the models leave of it.
LinearSystem excess_equations(const ElementMesh& mesh, const AssembledEntries& entries,
                              const Materials& materials) {
  LinearSystem system;
  Csr& change = system.matrix;
  change.columns = mesh.elements.size();
  EntryCheck check(mesh, entries, materials);
  ElementValues at;
  const auto add_entry = [&](Index v, Index w) {
    const std::optional<EntryPart> left = v <= w ? check.unexplained_part(v, w) : std::nullopt;
    if (!left) return;
    for (const Index e : mesh.stars[v]) {
      const int far = mesh.corner_of(e, w);
      if (far == none) continue;
      const Point b = materials.on(e).at(mesh.centre(e)).advection();
      if (norm(b) == 0) continue;
      mesh.evaluate(e, mesh.is_simplex(e) ? 1 : materials.gauss_points, at);
      double sum = 0;
      for (int q = 0; q < at.points(); ++q) {
        sum += at.weight(q) * dot(unit(b), at.gradients(q)[far]) *
               dot(unit(b), at.gradients(q)[mesh.corner_of(e, v)]);
      }
      change.column.push_back(e);
      change.value.push_back(sum);
    }
    change.start.push_back(count_of(change.column));
    system.load.push_back(left->value);
  };
  for (Index v = 0; v < mesh.vertices(); ++v) {
    add_entry(v, v);
    for (const Index w : mesh.neighbours[v]) add_entry(v, w);
  }
  change.rows = count_of(system.load);
  return system;
}

/// Approaches the least-squares solution by Gauss-Seidel sweeps. Stopping early leaves at 0 what
/// the equations hardly determine.
Buffer<double> relax_least_squares(LinearSystem system) {
  constexpr int sweeps = 8;
  const Csr columns = transpose(system.matrix);
  Buffer<double>& left = system.load;
  Buffer<double> x(columns.rows, 0.0);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Index j = 0; j < columns.rows; ++j) {
      double along = 0;
      double square = 0;
      for (Offset k = columns.start[j]; k < columns.start[j + 1]; ++k) {
        along += columns.value[k] * left[columns.column[k]];
        square += columns.value[k] * columns.value[k];
      }
      const double step = square > 0 ? 0.5 * along / square : 0;
      x[j] += step;
      for (Offset k = columns.start[j]; k < columns.start[j + 1]; ++k) {
        left[columns.column[k]] -= step * columns.value[k];
      }
    }
  }
  return x;
}

}  // namespace

StreamlineSplit split_along_stream(const Coefficients& coefficients, int dimension) {
  const Point b = coefficients.advection();
  if (norm(b) == 0) return {coefficients.diffusion_trace() / dimension, 0};
  const double along = dot(unit(b), coefficients.flux(unit(b)));
  const double across = (coefficients.diffusion_trace() - along) / (dimension - 1);
  return {across, along - across};
}

Buffer<double> supg_excess(const ElementMesh& mesh, const AssembledEntries& entries,
                           const Materials& materials) {
  const auto has_model = [&](Index e) { return materials.model_of[e] != none; };
  const auto element_vote = [&](Index e) {
    return has_model(e) ? vote(materials.on(e), mesh.centre(e), mesh.dimension) : 0;
  };
  const Index elements = mesh.elements.size();
  if (!entries.has_advection() || parallel_sum(elements, element_vote) <= 0) return {};

  // The models give a smooth tau, but each element's own varies with its shape.
  const Buffer<double> deviation = relax_least_squares(excess_equations(mesh, entries, materials));
  return tabulate<double>(elements, [&](Index e) {
    if (!has_model(e)) return 0.0;
    const Coefficients mean = materials.on(e).at(mesh.centre(e));
    const double smooth = split_along_stream(mean, mesh.dimension).excess;
    return smooth + std::clamp(deviation[e], -std::abs(smooth), std::abs(smooth));
  });
}

}  // namespace acmg::composite
