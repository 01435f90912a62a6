#include "composite/coefficient_fit.hpp"

#include <algorithm>
#include <numeric>
#include <optional>

#include "composite/fit_equations.hpp"
#include "composite/least_squares.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

double sum_of_squares(ConstVector x) {
  return std::inner_product(x.begin(), x.end(), x.begin(), 0.0);
}

/// Fits one vertex after another.
class LocalFit {
 public:
  LocalFit(const Simplices& simplices, const AssembledEntries& entries,
           const OperatorEquations& equations)
      : simplices_(simplices), entries_(entries), equations_(equations) {}

  Model around(Index v, bool lumped) {
    model_ = {};
    model_.lumped = lumped;
    model_.centre = simplices_.points[v];
    for (const Index w : simplices_.neighbours[v]) {
      model_.radius += norm(simplices_.points[w] - model_.centre);
    }
    model_.radius /= count_of(simplices_.neighbours[v]);
    gather_edges(v);
    if (edges_.empty()) return model_;

    // Entries are taken relative to the largest, so that their squares stay in range.
    unit_ = 0;
    for (const Index edge : edges_) {
      unit_ = std::max(unit_, std::abs(equations_.diffusion.entry[edge]));
    }
    size_ = 0;
    for (const FitEquations* term : {&equations_.diffusion, &equations_.advection}) {
      if (term->components == 0) continue;
      take_entries(*term, edges_);
      size_ += sum_of_squares(data_);
    }
    if (!(size_ > 0)) return model_;
    double residual = fit_reaction(v);
    residual += fit_advection();
    residual += fit_diffusion();
    model_.misfit = std::sqrt(residual / size_);
    return model_;
  }

 private:
  void gather_edges(Index v) {
    const Indices ring = simplices_.neighbours[v];
    in_ring_of_.resize(simplices_.vertices(), none);
    for (const Index w : ring) in_ring_of_[w] = v;
    edges_.clear();
    for (const Index w : ring) {
      for (const Index edge : equations_.edges_at[w]) {
        const Index from = equations_.edges[edge].from;
        if (from == w || in_ring_of_[from] != v) edges_.push_back(edge);
      }
    }
  }

  void add_whole_rows(Indices vertices) {
    for (const Index w : vertices) {
      const bool usable = entries_.is_interior(w) && entries_.is_whole(w);
      if (usable && std::ranges::find(rows_, w) == rows_.end()) rows_.push_back(w);
    }
  }

  void take_entries(const FitEquations& term, Indices rows) {
    data_.clear();
    for (const Index row : rows) data_.push_back(term.entry[row] / unit_);
  }

  double fit_reaction(Index v) {
    if (equations_.reaction.components == 0) return 0;
    rows_.clear();
    add_whole_rows({&v, 1});
    add_whole_rows(simplices_.neighbours[v]);
    if (count_of(rows_) < simplices_.corners() + 2) {
      for (const Index w : simplices_.neighbours[v]) add_whole_rows(simplices_.neighbours[w]);
    }
    take_entries(equations_.reaction, rows_);
    return fit_term(equations_.reaction, rows_);
  }

  double fit_advection() {
    if (equations_.advection.components == 0) return 0;
    take_entries(equations_.advection, edges_);
    return fit_term(equations_.advection, edges_);
  }

  double fit_diffusion() {
    data_.clear();
    for (const Index row : edges_) {
      const PureEdge& edge = equations_.edges[row];
      const Point middle = 0.5 * (simplices_.points[edge.from] + simplices_.points[edge.to]);
      const double mass = edge.mass * model_.symmetric_reaction(middle);
      data_.push_back((equations_.diffusion.entry[row] - mass) / unit_);
    }
    return fit_term(equations_.diffusion, edges_);
  }

  /// Fits constants to data_, then slopes too if that leaves a misfit and the data allow it.
  /// Returns the squared residual.
  double fit_term(const FitEquations& term, Indices rows) {
    const std::optional<double> constant = try_fit(term, rows, 0, 1e-12);
    if (!constant) return std::numeric_limits<double>::infinity();
    const double content = sum_of_squares(data_);
    const double negligible = negligible_misfit * negligible_misfit * content;
    const bool enough = count_of(rows) > simplices_.corners() * term.components + 1;
    if (*constant <= negligible || !enough) return *constant;
    return try_fit(term, rows, simplices_.dimension, 1e-4).value_or(*constant);
  }

  std::optional<double> try_fit(const FitEquations& term, Indices rows, int slopes,
                                double least_pivot) {
    const int components = term.components;
    const double per_radius = 1 / model_.radius;
    system_.start(count_of(rows), (1 + slopes) * components);
    for (Index k = 0; k < count_of(rows); ++k) {
      const ConstVector factors = term.factors[rows[k]];
      const Vector equation = system_.equation(k);
      std::copy_n(factors.begin(), components, equation.begin());
      const Index about = &term == &equations_.reaction ? rows[k] : equations_.edges[rows[k]].from;
      for (int axis = 0; axis < slopes; ++axis) {
        const double offset = simplices_.points[about][axis] - model_.centre[axis];
        for (int c = 0, at = (1 + axis) * components; c < components; ++c, ++at) {
          equation[at] = (factors[at] + offset * factors[c]) * per_radius;
        }
      }
    }
    if (!system_.factor(least_pivot)) return std::nullopt;
    residual_ = data_;
    const LeastSquares::Unknowns fitted = system_.fit(residual_);
    for (int c = 0; c < components; ++c) {
      model_.value.values[term.first + c] = fitted[c] * unit_;
      for (int axis = 0; axis < slopes; ++axis) {
        model_.slope[axis].values[term.first + c] =
            fitted[(1 + axis) * components + c] * unit_ * per_radius;
      }
    }
    return sum_of_squares(residual_);
  }

  const Simplices& simplices_;
  const AssembledEntries& entries_;
  const OperatorEquations& equations_;
  LeastSquares system_;
  Model model_;
  double unit_ = 1;
  double size_ = 0;  ///< the sum of the squares of the entries being fitted
  Buffer<Index> in_ring_of_;
  std::vector<Index> edges_;
  std::vector<Index> rows_;
  std::vector<double> data_;
  std::vector<double> residual_;
};

/// Whether the model's value at its centre gives every pure entry of the matrix.
bool explains_everything(const Model& model, const AssembledEntries& entries,
                         const OperatorEquations& equations) {
  if (!(model.misfit <= negligible_misfit)) return false;
  const auto misses = [&](const FitEquations& term, Index row, double known_part) {
    if (term.components == 0) return false;
    double predicted = known_part;
    for (int c = 0; c < term.components; ++c) {
      predicted += term.factors[row][c] * model.value.values[term.first + c];
    }
    double size = std::abs(term.entry[row]);
    if (&term == &equations.diffusion) size += std::abs(model.value.diffusion_trace());
    const double rounding = 1e-13 * model.value.strength(model.radius);
    return std::abs(predicted - term.entry[row]) > negligible_misfit * size + rounding;
  };
  const Index missed_edges = parallel_sum(count_of(equations.edges), [&](Index edge) {
    const double mass = equations.edges[edge].mass * model.symmetric_reaction(model.centre);
    return static_cast<Index>(misses(equations.diffusion, edge, mass) ||
                              misses(equations.advection, edge, 0));
  });
  const Index missed_rows = parallel_sum(equations.edges_at.size(), [&](Index v) {
    return static_cast<Index>(entries.is_interior(v) && entries.is_whole(v) &&
                              misses(equations.reaction, v, 0));
  });
  return missed_edges == 0 && missed_rows == 0;
}

/// On a uniform mesh both mass matrices fit, with slightly different diffusions, and this is false.
bool fits_better_lumped(LocalFit& fit, Index vertices) {
  constexpr Index samples = 64;
  Index lead = 0;
  for (Index v = 0; v < vertices; v += vertices / samples + 1) {
    const double full = fit.around(v, false).misfit;
    if (std::isfinite(full)) lead += full > 1e-11 + 2 * fit.around(v, true).misfit ? 1 : -1;
  }
  return lead > 0;
}

}  // namespace

std::vector<Model> fit_models(const Simplices& simplices, const AssembledEntries& entries) {
  const OperatorEquations equations = operator_equations(simplices, entries);
  LocalFit probe(simplices, entries, equations);
  const bool lumped = entries.has_reaction() && fits_better_lumped(probe, simplices.vertices());
  for (Index v = 0; v < simplices.vertices(); ++v) {
    Model model = probe.around(v, lumped);
    if (!entries.is_interior(v) || !std::isfinite(model.misfit)) continue;
    model.slope = {};
    if (explains_everything(model, entries, equations)) return {model};
    break;
  }

  std::vector<Model> models(simplices.vertices());
  PerThread<std::optional<LocalFit>> fits;
  const auto fit_range = [&](Range range) {
    std::optional<LocalFit>& fit = fits.local();
    if (!fit) fit.emplace(simplices, entries, equations);
    for (Index v = range.begin; v < range.end; ++v) models[v] = fit->around(v, lumped);
  };
  parallel_ranges(simplices.vertices(), fit_range, 256);
  return models;
}

}  // namespace acmg::composite
