// Finds how the caller integrated, and whether one set of constants explains the whole matrix.
#include <cfloat>

#include "composite/recovered/element_sums.hpp"
#include "composite/recovered/local_fit.hpp"
#include "composite/recovered/materials.hpp"
#include "core/build_lists.hpp"
#include "core/noise.hpp"
#include "linalg/product.hpp"

namespace acmg::composite {
namespace {

/// The models of a few vertices under one guess at how the caller integrated.
struct Trial {
  int gauss_points;
  std::vector<Model> models;

  /// The mean logarithm of a measure of the models.
  template <class Measure>
  [[nodiscard]] double log_mean(const Measure& measure) const {
    double sum = 0;
    for (const Model& model : models)
      sum += std::log(std::isfinite(model.misfit) ? 1e-11 + std::invoke(measure, model) : 1);
    return sum / std::max(count_of(models), 1);
  }
  [[nodiscard]] double misfit() const { return log_mean(&Model::misfit); }
  [[nodiscard]] double anisotropy() const {
    return log_mean([](const Model& model) {
      const auto& k = model.value.values;
      return std::hypot(k[0] - k[1], k[2]) / (std::abs(k[0] + k[1]) + DBL_MIN);
    });
  }
};

/// The vertices whose equations the fits at `centres` read.
Buffer<Index> surroundings_of(const ElementMesh& mesh, Indices centres, int rings) {
  Buffer<Index> vertices(centres.begin(), centres.end());
  for (int ring = 0; ring < rings; ++ring) {
    for (std::size_t k = 0, end = vertices.size(); k < end; ++k) {
      const Indices next = mesh.neighbours[vertices[k]];
      vertices.insert(vertices.end(), next.begin(), next.end());
    }
    make_set(vertices);
  }
  return vertices;
}

/// Tries two and three Gauss points, and a full and a lumped mass matrix.
Trial best_trial(const ElementMesh& mesh, const AssembledEntries& entries, bool lumped_if_in_doubt,
                 bool& shows_its_mass) {
  constexpr Index probes = 8;
  const double plainly_less = std::log(1.5);
  const std::vector<Index> centres =
      uneven_vertices(mesh, probes, [&](Index v) { return entries.is_interior(v) ? 1.0 : 0.0; });
  const Buffer<Index> needed = surroundings_of(mesh, centres, entries.has_reaction() ? 2 : 1);
  const auto best_with = [&](int gauss_points) {
    const OperatorEquations equations = operator_equations(mesh, entries, needed, gauss_points);
    LocalFit fit(mesh, entries, equations);
    const auto trial_of = [&](bool lumped) {
      Trial trial{gauss_points, {}};
      for (const Index v : centres) trial.models.push_back(fit.around(v, lumped));
      return trial;
    };
    const Trial full = trial_of(false);
    if (!entries.has_reaction()) return std::pair(full, true);
    const Trial lumped = trial_of(true);
    double lead = full.misfit() - lumped.misfit();
    // On a uniform mesh both fit, but the wrong one with a slight anisotropy.
    if (std::abs(lead) < plainly_less) lead = (full.anisotropy() - lumped.anisotropy()) / 10;
    const bool is_shown = std::abs(lead) >= plainly_less;
    return std::pair((is_shown ? lead > 0 : lumped_if_in_doubt) ? lumped : full, is_shown);
  };
  auto best = best_with(2);
  if (count_of(mesh.elements.items) > (mesh.dimension + 1) * mesh.elements.size()) {
    auto finer = best_with(3);
    if (finer.first.misfit() < best.first.misfit() - plainly_less) best = std::move(finer);
  }
  shows_its_mass = best.second;
  return std::move(best.first);
}

/// Whether constant coefficients give the row sums, and the product with a random vector, of every
/// interior row to within `tolerance`.
bool explains_everything(const ElementMesh& mesh, const AssembledEntries& entries,
                         const Model& model, int gauss_points, double tolerance) {
  const GivenSystem& problem = entries.problem();
  const int components = entries.components();
  const Buffer<double> x = tabulate<double>(count_of(problem.slot_of), [&](Index unknown) {
    return problem.constraints.fixed[unknown] != 0 ? 0 : noise(unknown);
  });
  Buffer<double> product(problem.rows());
  multiply(*problem.matrix, ConstVector(x).first(problem.rows()), product);

  // The last channel is the lumped mass.
  const auto add_element = [&](Index e, ElementValues& at, CornerSums& sums) {
    mesh.evaluate(e, mesh.gauss_points_for(e, gauss_points, entries.has_lower_order_terms()), at);
    const auto value = [&](int j, int c) {
      return x[problem.unknown(mesh.node_of[mesh.elements[e][j]], c)];
    };
    for (int q = 0; q < at.points(); ++q) {
      Gradients gradient;
      for (int c = 0; c < components; ++c) {
        double here = 0;
        for (int j = 0; j < at.nodes(); ++j) {
          gradient[c] += value(j, c) * at.gradients(q)[j];
          here += value(j, c) * at.values(q)[j];
        }
        for (int i = 0; i < at.nodes(); ++i) {
          sums[c][i] += at.weight(q) * at.values(q)[i] * model.value.reaction() *
                        (model.lumped ? value(i, c) : here);
        }
      }
      add_weak_form(at, q, model.value.stress(gradient, components),
                    dot(model.value.advection(), gradient[0]), components, sums);
      for (int i = 0; i < at.nodes(); ++i) sums[components][i] += at.weight(q) * at.values(q)[i];
    }
  };
  const Buffer<double> modelled = sum_over_elements(mesh, components + 1, add_element);
  const auto misses = [&](Index v) {
    if (!entries.is_interior(v)) return 0;
    const double* own = &modelled[v * (components + 1)];
    const double diagonal = std::abs(entries(v, v));
    for (int c = 0; c < components; ++c) {
      if (!(std::abs(own[c] - product[problem.unknown(mesh.node_of[v], c)]) <=
            tolerance * diagonal))
        return 1;
    }
    const double reaction = model.value.reaction() * own[components];
    return static_cast<int>(entries.is_whole(v) &&
                            std::abs(entries.row_sum(v) - reaction) >
                                tolerance * std::abs(reaction) + 1e-12 * diagonal);
  };
  return parallel_sum(mesh.vertices(), misses) == 0;
}

/// The one constant model of the whole matrix, if there is one.
std::optional<Model> constant_model(const ElementMesh& mesh, const AssembledEntries& entries,
                                    Trial trial) {
  std::erase_if(trial.models, [](const Model& model) { return !std::isfinite(model.misfit); });
  if (trial.models.empty()) return std::nullopt;
  std::ranges::sort(trial.models, {}, &Model::misfit);
  Model model = trial.models[trial.models.size() / 2];
  model.slope = {};
  // What not even slopes explain is rounding in the input, or another rule of integration.
  const double tolerance = negligible_misfit + std::min(20 * model.misfit, 0.01);
  if (!explains_everything(mesh, entries, model, trial.gauss_points, tolerance))
    return std::nullopt;
  return model;
}

}  // namespace

Materials fit_models(const ElementMesh& mesh, const AssembledEntries& entries,
                     bool lumped_if_in_doubt) {
  Materials materials;
  const Trial trial = best_trial(mesh, entries, lumped_if_in_doubt, materials.shows_its_mass);
  materials.gauss_points = trial.gauss_points;
  if (const std::optional<Model> constant = constant_model(mesh, entries, trial)) {
    materials.models = {*constant};
    return materials;
  }
  const bool lumped = !trial.models.empty() && trial.models.front().lumped;
  const OperatorEquations equations =
      operator_equations(mesh, entries, all_indices(mesh.vertices()), trial.gauss_points);
  materials.models.resize(mesh.vertices());
  PerThread<std::optional<LocalFit>> fits;
  const auto fit_vertex = [&](Index v) {
    std::optional<LocalFit>& fit = fits.local();
    if (!fit) fit.emplace(mesh, entries, equations);
    materials.models[v] = fit->around(v, lumped);
  };
  parallel_for(mesh.vertices(), fit_vertex, vertex_grain);
  return materials;
}

}  // namespace acmg::composite
