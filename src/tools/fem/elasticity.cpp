#include "tools/fem/elasticity.hpp"

#include "core/error.hpp"
#include "core/parallel.hpp"

namespace acmg::fem {
namespace {

/// `lambda` and `mu` are Lame's constants times the quadrature weight.
void add_strain_energy(double lambda, double mu, int dimension, std::span<const Point> gradients,
                       Vector matrix) {
  const int size = count_of(gradients) * dimension;
  for (int i = 0; i < count_of(gradients); ++i) {
    for (int j = 0; j < count_of(gradients); ++j) {
      const Point& a = gradients[i];
      const Point& b = gradients[j];
      const double shear = mu * dot(a, b);
      for (int r = 0; r < dimension; ++r) {
        for (int c = 0; c < dimension; ++c) {
          matrix[(i * dimension + r) * size + j * dimension + c] +=
              lambda * (a[r] * b[c]) + mu * (a[c] * b[r]) + (r == c ? shear : 0);
        }
      }
    }
  }
}

void add_body_force(const VectorField& force, const ElementValues& element, int dimension,
                    Vector load) {
  for (int q = 0; q < element.points(); ++q) {
    const Point f = element.weight(q) * force(element.point(q));
    for (int i = 0; i < element.nodes(); ++i) {
      for (int c = 0; c < dimension; ++c) load[i * dimension + c] += element.values(q)[i] * f[c];
    }
  }
}

}  // namespace

LinearSystem assemble_elasticity(const Mesh& mesh, const ElasticBody& body) {
  check_mesh(mesh);
  if (!(body.poisson > -1 && body.poisson < 0.5)) {
    fail(Fault::argument, "Poisson's ratio is {}; it must lie between -1 and 0.5", body.poisson);
  }
  const int dimension = mesh.dimension;
  const double mu = body.young / (2 * (1 + body.poisson));
  const double lambda = 2 * mu * body.poisson / (1 - 2 * body.poisson);
  PerThread<ElementValues> workspaces;
  return assemble(mesh.elements, mesh.nodes, dimension, [&](Index e, Vector matrix, Vector load) {
    ElementValues& element = workspaces.local();
    evaluate_element(mesh, e, body.gauss_points, element);
    double weight = 0;
    for (int q = 0; q < element.points(); ++q) {
      weight += element.weight(q);
      if (element.affine() && q + 1 < element.points()) continue;
      add_strain_energy(weight * lambda, weight * mu, dimension, element.gradients(q), matrix);
      weight = 0;
    }
    if (body.force) add_body_force(body.force, element, dimension, load);
  });
}

LinearSystem assemble_elasticity(const Mesh& mesh, const ElasticBody& body, const Clamp& clamp) {
  LinearSystem system = assemble_elasticity(mesh, body);
  const int dimension = mesh.dimension;
  const Buffer<char> fixed = fixed_nodes(mesh, clamp.fixed);
  const auto is_fixed = [&](Index row) { return fixed[row / dimension]; };
  const auto value = [&](Index row) {
    if (!clamp.displacement) return 0.0;
    return clamp.displacement(position(mesh, row / dimension))[row % dimension];
  };
  const Index rows = system.matrix.rows;
  constrain(system, tabulate<char>(rows, is_fixed), tabulate<double>(rows, value), clamp.columns);
  return system;
}

}  // namespace acmg::fem
