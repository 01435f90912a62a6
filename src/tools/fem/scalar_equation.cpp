#include "tools/fem/scalar_equation.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "core/parallel.hpp"

namespace acmg::fem {
namespace {

using NodeValues = std::array<double, most_element_nodes>;

Tensor diffusion_at(const ScalarEquation& equation, const Point& p) {
  return equation.diffusion ? equation.diffusion(p) : isotropic(1);
}

/// Fills both triangles from one, so that a symmetric problem is symmetric to the last bit.
void add_stiffness(const Tensor& k, std::span<const Point> gradients, Vector matrix) {
  const int n = count_of(gradients);
  for (int i = 0; i < n; ++i) {
    const Point flux = k * gradients[i];
    matrix[i * n + i] += dot(flux, gradients[i]);
    for (int j = 0; j < i; ++j) {
      matrix[j * n + i] = matrix[i * n + j] += dot(flux, gradients[j]);
    }
  }
}

void add_diffusion(const ScalarEquation& equation, const ElementValues& element,
                   const Point& middle, Vector matrix) {
  const bool varies = equation.diffusion && !equation.diffusion_at_centres;
  const Tensor constant = varies ? Tensor{} : diffusion_at(equation, middle);
  Tensor integral;
  for (int q = 0; q < element.points(); ++q) {
    const Tensor k = element.weight(q) * (varies ? equation.diffusion(element.point(q)) : constant);
    integral = integral + k;
    if (!element.affine()) add_stiffness(k, element.gradients(q), matrix);
  }
  if (element.affine()) add_stiffness(integral, element.gradients(0), matrix);
}

/// tau = h / (2 |b|) min(Pe / 3, 1), with h the element's length along b and Pe = h |b| / (2 k).
double supg_time(const Point& b, const Tensor& k, std::span<const Point> gradients) {
  double rate = 0;  // 2 |b| / h
  for (const Point& gradient : gradients) rate += std::abs(dot(b, gradient));
  if (rate == 0) return 0;
  const double peclet = dot(b, b) * dot(b, b) / (rate * dot(b, k * b));
  return std::min(peclet / 3, 1.0) / rate;
}

/// The basis at point q, or with SUPG the basis plus tau times its derivative along b.
NodeValues test_functions(const ScalarEquation& equation, const ElementValues& element, int q,
                          const Point& b) {
  NodeValues test;
  std::ranges::copy(element.values(q), test.begin());
  if (!equation.supg) return test;
  const auto gradients = element.gradients(q);
  const double tau = supg_time(b, diffusion_at(equation, element.point(q)), gradients);
  for (int i = 0; i < element.nodes(); ++i) test[i] += tau * dot(b, gradients[i]);
  return test;
}

void add_advection_and_reaction(const ElementValues& element, int q, const NodeValues& test,
                                const Point& b, double c, Vector matrix) {
  const int n = element.nodes();
  for (int j = 0; j < n; ++j) {
    const double along = dot(b, element.gradients(q)[j]);
    const double value = element.values(q)[j];
    for (int i = 0; i < n; ++i) {
      matrix[i * n + j] += element.weight(q) * (test[i] * along + c * (test[i] * value));
    }
  }
}

void add_load(const ScalarEquation& equation, const ElementValues& element, int q,
              const NodeValues& test, const NodeValues& nodal_source, Vector load) {
  const ConstVector values = element.values(q);
  const double f =
      equation.load == Load::consistent
          ? equation.source(element.point(q))
          : std::inner_product(values.begin(), values.end(), nodal_source.begin(), 0.0);
  for (int i = 0; i < element.nodes(); ++i) {
    load[i] += element.weight(q) * test[i] * (equation.load == Load::lumped ? nodal_source[i] : f);
  }
}

void add_lower_order_terms(const ScalarEquation& equation, const ElementValues& element,
                           Vector matrix, Vector load) {
  NodeValues nodal_source{};
  if (equation.source && equation.load != Load::consistent) {
    for (int i = 0; i < element.nodes(); ++i) nodal_source[i] = equation.source(element.node(i));
  }
  for (int q = 0; q < element.points(); ++q) {
    const Point& p = element.point(q);
    const Point b = equation.velocity ? equation.velocity(p) : Point{};
    const NodeValues test = test_functions(equation, element, q, b);
    if (equation.velocity || equation.reaction) {
      const double c = equation.reaction ? equation.reaction(p) : 0;
      add_advection_and_reaction(element, q, test, b, c, matrix);
    }
    if (equation.source) add_load(equation, element, q, test, nodal_source, load);
  }
}

}  // namespace

Buffer<double> nodal_values(const Mesh& mesh, const ScalarField& field) {
  return tabulate<double>(mesh.nodes,
                          [&](Index node) { return field ? field(position(mesh, node)) : 0; });
}

LinearSystem assemble_scalar(const Mesh& mesh, const ScalarEquation& equation) {
  check_mesh(mesh);
  PerThread<ElementValues> workspaces;
  return assemble(mesh.elements, mesh.nodes, 1, [&](Index e, Vector matrix, Vector load) {
    ElementValues& element = workspaces.local();
    evaluate_element(mesh, e, equation.gauss_points, element);
    add_diffusion(equation, element, centre(mesh, mesh.elements[e]), matrix);
    add_lower_order_terms(equation, element, matrix, load);
  });
}

}  // namespace acmg::fem
