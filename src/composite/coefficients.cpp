#include <numeric>
#include <optional>

#include "composite/least_squares.hpp"
#include "composite/materials.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

/// A misfit this small is rounding in the input, or a variation too slight to matter.
constexpr double negligible_misfit = 1e-5;

// ---- Each assembled entry is an equation for the coefficients around it ----

/// Equations for one term of the operator, each divided by its size for K = 1.
struct FitEquations {
  int first = 0;       ///< where the term starts in Coefficients::values
  int components = 0;  ///< 0 for a term that the operator lacks

  /// [equations][1 + dimension][components]: the factor of each component's value, then of its
  /// slope along each axis, taken about the equation's own vertex.
  Table factors;
  Buffer<double> entry;
};

/// An edge whose entries are pure. The equations are about its vertex `from`.
struct PureEdge {
  Index from;
  Index to;
  double mass;  ///< the mass matrix's entry, scaled as the equations are
};

struct OperatorEquations {
  Buffer<PureEdge> edges;
  Lists edges_at;  ///< of each vertex

  FitEquations reaction;   ///< [vertices], from the row sums
  FitEquations advection;  ///< [edges], from the antisymmetric part
  FitEquations diffusion;  ///< [edges], from the symmetric part, which also holds the mass
};

FitEquations blank_equations(int first, int components, Index count, int dimension) {
  if (components == 0) return {};
  const Index width = (1 + dimension) * components;
  return {first,
          components,
          {count, width, Buffer<double>(static_cast<std::size_t>(count) * width)},
          Buffer<double>(count)};
}

/// Adds the factors of an integral whose weight has its centre at `offset` from the vertex.
template <class Values>
void add_integral(FitEquations& equations, Index row, const Values& values, double weight,
                  const Point& offset) {
  const Vector factors = equations.factors[row];
  const int components = equations.components;
  for (int moment = 0; moment * components < count_of(factors); ++moment) {
    const double factor = moment == 0 ? weight : weight * offset[moment - 1];
    for (int c = 0; c < components; ++c) factors[moment * components + c] += factor * values[c];
  }
}

void finish_equation(FitEquations& equations, Index row, double entry, double size) {
  for (double& factor : equations.factors[row]) factor *= 1 / size;
  equations.entry[row] = entry / size;
}

/// `shapes` are those of the elements at the vertex.
void fill_row_sum(const Simplices& simplices, const AssembledEntries& entries,
                  std::span<const ShapeFunctions> shapes, Index v, OperatorEquations& equations) {
  std::ranges::fill(equations.reaction.factors[v], 0.0);
  double size = 0;
  const ShapeFunctions* shape = shapes.data();
  for (const Index e : simplices.stars[v]) {
    const Point& gradient = shape->gradient[simplices.corner_of(e, v)];
    size += shape->volume * dot(gradient, gradient);
    add_integral(equations.reaction, v, std::array{1.0}, shape->volume / simplices.corners(),
                 simplices.weight_centre(*shape, v) - simplices.points[v]);
    ++shape;
  }
  finish_equation(equations.reaction, v, entries.row_sum(v), size);
}

/// `shapes` are those of the elements at the edge's vertex `from`.
void fill_edge(const Simplices& simplices, const AssembledEntries& entries,
               std::span<const ShapeFunctions> shapes, Index row, OperatorEquations& equations) {
  PureEdge& edge = equations.edges[row];
  const Index v = edge.from;
  const Index w = edge.to;
  const bool advective = equations.advection.components > 0;
  std::ranges::fill(equations.diffusion.factors[row], 0.0);
  if (advective) std::ranges::fill(equations.advection.factors[row], 0.0);
  double size = 0;
  double volume = 0;
  const Indices star = simplices.stars[v];
  for (Index k = 0; k < count_of(star); ++k) {
    const int far_corner = simplices.corner_of(star[k], w);
    if (far_corner == simplices.corners()) continue;
    const ShapeFunctions& shape = shapes[k];
    const Point& near = shape.gradient[simplices.corner_of(star[k], v)];
    const Point& far = shape.gradient[far_corner];
    size += shape.volume * std::sqrt(dot(near, near) * dot(far, far));
    volume += shape.volume;
    add_integral(equations.diffusion, row, diffusion_factors(near, far), shape.volume,
                 shape.centroid - simplices.points[v]);
    if (!advective) continue;
    const double half = shape.volume / simplices.corners() / 2;
    add_integral(equations.advection, row, far, half,
                 simplices.weight_centre(shape, v) - simplices.points[v]);
    add_integral(equations.advection, row, near, -half,
                 simplices.weight_centre(shape, w) - simplices.points[v]);
  }
  edge.mass = volume * simplices.mean_product(0, 1) / size;
  const double forward = entries(v, w);
  const double backward = advective ? entries(w, v) : forward;
  finish_equation(equations.diffusion, row, (forward + backward) / 2, size);
  if (advective) finish_equation(equations.advection, row, (forward - backward) / 2, size);
}

OperatorEquations operator_equations(const Simplices& simplices, const AssembledEntries& entries) {
  const Index vertices = simplices.vertices();
  OperatorEquations equations;
  Buffer<Index> first_edge(vertices + 1, 0);
  Lists ends;
  equations.edges.reserve(simplices.neighbours.items.size() / 2);
  for (Index v = 0; v < vertices; ++v) {
    for (const Index w : simplices.neighbours[v]) {
      if (w < v || !entries.is_pure(v, w)) continue;
      equations.edges.push_back({v, w, 0});
      ends.push_back(std::array{v, w});
    }
    first_edge[v + 1] = ends.size();
  }
  equations.edges_at = invert(ends, vertices);

  const int dimension = simplices.dimension;
  equations.reaction = blank_equations(Coefficients::reaction_at, entries.has_reaction() ? 1 : 0,
                                       vertices, dimension);
  equations.advection = blank_equations(
      Coefficients::advection_at, entries.is_symmetric() ? 0 : dimension, ends.size(), dimension);
  equations.diffusion = blank_equations(Coefficients::diffusion_at, dimension * (dimension + 1) / 2,
                                        ends.size(), dimension);
  parallel_ranges(vertices, [&](Range range) {
    std::vector<ShapeFunctions> shapes;
    for (Index v = range.begin; v < range.end; ++v) {
      shapes.clear();
      for (const Index e : simplices.stars[v]) shapes.push_back(simplices.shape(e));
      if (entries.has_reaction()) fill_row_sum(simplices, entries, shapes, v, equations);
      for (Index edge = first_edge[v]; edge < first_edge[v + 1]; ++edge)
        fill_edge(simplices, entries, shapes, edge, equations);
    }
  });
  return equations;
}

// ---- Their least-squares solution around each vertex ----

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
    double size = 0;  // the sum of the squares of the entries being fitted
    for (const FitEquations* term : {&equations_.diffusion, &equations_.advection}) {
      if (term->components == 0) continue;
      take_entries(*term, edges_);
      size += sum_of_squares(data_);
    }
    if (!(size > 0)) return model_;
    double residual = fit_reaction(v);
    if (equations_.advection.components > 0) {
      take_entries(equations_.advection, edges_);
      residual += fit_term(equations_.advection, edges_);
    }
    residual += fit_diffusion();
    model_.misfit = std::sqrt(residual / size);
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
