#include "composite/recovered/operator_equations.hpp"

#include "composite/recovered/model.hpp"
#include "core/parallel.hpp"

namespace acmg::composite {
namespace {

FitEquations blank_equations(int first, int components, int height, Index count, int dimension) {
  if (components == 0) return {};
  return {first, components, height, Table::zeros(count * height, (1 + dimension) * components),
          Buffer<double>(static_cast<std::size_t>(count) * height, 0.0)};
}

/// Adds the factors of a quadrature point that lies at `offset` from the vertex.
template <class Values>
void add_point(FitEquations& equations, Index row, const Values& values, double weight,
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

/// Fills in the equations of one vertex after another.
class EquationWriter {
 public:
  EquationWriter(const ElementMesh& mesh, const AssembledEntries& entries, int gauss_points,
                 OperatorEquations& equations)
      : mesh_(mesh), entries_(entries), gauss_points_(gauss_points), equations_(equations) {}

  /// `edges` are those that start at v.
  void write(Index v, Range edges) {
    sizes_.assign(edges.size(), 0.0);
    double own_size = 0;
    for (const Index e : mesh_.stars[v]) {
      mesh_.evaluate(e, mesh_.gauss_points_for(e, gauss_points_, entries_.has_lower_order_terms()),
                     at_);
      const int near = mesh_.corner_of(e, v);
      for (Index edge = edges.begin; edge < edges.end; ++edge) {
        if (const int far = mesh_.corner_of(e, equations_.edges[edge].to); far != none)
          sizes_[edge - edges.begin] += add_to_edge(edge, near, far);
      }
      for (int q = 0; q < at_.points() && entries_.has_reaction(); ++q) {
        own_size += at_.weight(q) * dot(at_.gradients(q)[near], at_.gradients(q)[near]);
        add_point(equations_.reaction, v, std::array{at_.values(q)[near]}, at_.weight(q),
                  at_.point(q) - mesh_.points[v]);
      }
    }
    if (entries_.has_reaction())
      finish_equation(equations_.reaction, v, entries_.row_sum(v), own_size);
    for (Index edge = edges.begin; edge < edges.end; ++edge)
      finish_edge(edge, sizes_[edge - edges.begin]);
  }

 private:
  /// Adds the element at hand, and returns its share of the size.
  double add_to_edge(Index edge, int i, int j) {
    const int components = entries_.components();
    double size = 0;
    for (int q = 0; q < at_.points(); ++q) {
      const Point& near = at_.gradients(q)[i];
      const Point& far = at_.gradients(q)[j];
      const ConstVector value = at_.values(q);
      const double weight = at_.weight(q);
      const Point offset = at_.point(q) - at_.node(i);
      size += weight * std::sqrt(dot(near, near) * dot(far, far));
      equations_.edges[edge].mass += weight * value[i] * value[j];
      if (components == 1)
        add_point(equations_.stiffness, edge, diffusion_factors(near, far), weight, offset);
      for (int ab = 0; components > 1 && ab < components * components; ++ab) {
        const int a = ab / components;
        const int b = ab % components;
        const std::array lame{near[a] * far[b], near[b] * far[a] + (a == b ? dot(near, far) : 0)};
        add_point(equations_.stiffness, edge * components * components + ab, lame, weight, offset);
      }
      if (entries_.has_advection())
        add_point(equations_.advection, edge, value[i] * far - value[j] * near, weight / 2, offset);
    }
    return size;
  }

  void finish_edge(Index edge, double size) {
    auto& [v, w, mass] = equations_.edges[edge];
    mass /= size;
    if (entries_.has_advection()) {
      const double forward = entries_(v, w);
      const double backward = entries_(w, v);
      finish_equation(equations_.stiffness, edge, (forward + backward) / 2, size);
      return finish_equation(equations_.advection, edge, (forward - backward) / 2, size);
    }
    const int components = entries_.components();
    for (int ab = 0; ab < components * components; ++ab) {
      finish_equation(equations_.stiffness, edge * components * components + ab,
                      entries_.at(v, ab / components, w, ab % components), size);
    }
  }

  const ElementMesh& mesh_;
  const AssembledEntries& entries_;
  int gauss_points_;
  OperatorEquations& equations_;
  ElementValues at_;
  std::vector<double> sizes_;
};

}  // namespace

OperatorEquations operator_equations(const ElementMesh& mesh, const AssembledEntries& entries,
                                     Indices vertices, int gauss_points) {
  const Buffer<Index> place = positions_in(vertices, mesh.vertices());
  OperatorEquations equations;
  Buffer<Index> first_edge{0};
  Lists ends;
  for (const Index v : vertices) {
    for (const Index w : mesh.neighbours[v]) {
      if ((w < v && place[w] != none) || !entries.is_pure(v, w)) continue;
      equations.edges.push_back({v, w, 0});
      ends.push_back(std::array{v, w});
    }
    first_edge.push_back(ends.size());
  }
  equations.edges_at = invert(ends, mesh.vertices());

  const int dimension = mesh.dimension;
  const int components = entries.components();
  equations.reaction = blank_equations(Coefficients::reaction_at, entries.has_reaction() ? 1 : 0, 1,
                                       mesh.vertices(), dimension);
  equations.advection =
      blank_equations(Coefficients::advection_at, entries.has_advection() ? dimension : 0, 1,
                      ends.size(), dimension);
  equations.stiffness =
      components == 1 ? blank_equations(Coefficients::diffusion_at, dimension * (dimension + 1) / 2,
                                        1, ends.size(), dimension)
                      : blank_equations(Coefficients::lame_at, 2, components * components,
                                        ends.size(), dimension);
  PerThread<std::optional<EquationWriter>> writers;
  const auto write = [&](Index k) {
    std::optional<EquationWriter>& writer = writers.local();
    if (!writer) writer.emplace(mesh, entries, gauss_points, equations);
    writer->write(vertices[k], {first_edge[k], first_edge[k + 1]});
  };
  parallel_for(count_of(vertices), write, vertex_grain / 4);
  return equations;
}

}  // namespace acmg::composite
