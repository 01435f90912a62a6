#include "composite/fit_equations.hpp"

#include <algorithm>

#include "composite/coefficients.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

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

class EquationBuilder {
 public:
  EquationBuilder(const Simplices& simplices, const AssembledEntries& entries,
                  OperatorEquations& equations)
      : simplices_(simplices), entries_(entries), equations_(equations) {}

  /// Makes the vertex's own equation and those of the edges that start from it.
  void build(Index v, Range edges) {
    shapes_.clear();
    for (const Index e : simplices_.stars[v]) shapes_.push_back(simplices_.shape(e));
    if (equations_.reaction.components > 0) build_row_sum(v);
    for (Index edge = edges.begin; edge < edges.end; ++edge) build_edge(edge);
  }

 private:
  void build_row_sum(Index v) {
    std::ranges::fill(equations_.reaction.factors[v], 0.0);
    double size = 0;
    const Shape* shape = shapes_.data();
    for (const Index e : simplices_.stars[v]) {
      const Point& gradient = shape->gradient[simplices_.corner_of(e, v)];
      size += shape->volume * dot(gradient, gradient);
      add_integral(equations_.reaction, v, std::array{1.0}, shape->volume / simplices_.corners(),
                   simplices_.weight_centre(*shape, v) - simplices_.points[v]);
      ++shape;
    }
    finish_equation(equations_.reaction, v, entries_.row_sum(v), size);
  }

  void build_edge(Index row) {
    PureEdge& edge = equations_.edges[row];
    const Index v = edge.from;
    const Index w = edge.to;
    const bool advective = equations_.advection.components > 0;
    std::ranges::fill(equations_.diffusion.factors[row], 0.0);
    if (advective) std::ranges::fill(equations_.advection.factors[row], 0.0);
    double size = 0;
    double volume = 0;
    const Indices star = simplices_.stars[v];
    for (Index k = 0; k < count_of(star); ++k) {
      const int far_corner = simplices_.corner_of(star[k], w);
      if (far_corner == simplices_.corners()) continue;
      const Shape& shape = shapes_[k];
      const Point& near = shape.gradient[simplices_.corner_of(star[k], v)];
      const Point& far = shape.gradient[far_corner];
      size += shape.volume * std::sqrt(dot(near, near) * dot(far, far));
      volume += shape.volume;
      add_integral(equations_.diffusion, row, diffusion_factors(near, far), shape.volume,
                   shape.centroid - simplices_.points[v]);
      if (!advective) continue;
      const double half = shape.volume / simplices_.corners() / 2;
      add_integral(equations_.advection, row, far, half,
                   simplices_.weight_centre(shape, v) - simplices_.points[v]);
      add_integral(equations_.advection, row, near, -half,
                   simplices_.weight_centre(shape, w) - simplices_.points[v]);
    }
    edge.mass = volume * simplices_.mean_product(0, 1) / size;
    const double forward = entries_(v, w);
    const double backward = advective ? entries_(w, v) : forward;
    finish_equation(equations_.diffusion, row, (forward + backward) / 2, size);
    if (advective) finish_equation(equations_.advection, row, (forward - backward) / 2, size);
  }

  const Simplices& simplices_;
  const AssembledEntries& entries_;
  OperatorEquations& equations_;
  std::vector<Shape> shapes_;
};

}  // namespace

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
    EquationBuilder builder(simplices, entries, equations);
    for (Index v = range.begin; v < range.end; ++v) {
      builder.build(v, {first_edge[v], first_edge[v + 1]});
    }
  });
  return equations;
}

}  // namespace acmg::composite
