#include "tools/fem/pressure.hpp"

#include <cmath>

#include "linalg/triplets.hpp"

namespace acmg::fem {

Pressure assemble_pressure(const Mesh& mesh, int gauss_points) {
  const auto vertices_of = [&](Index e) {
    return mesh.elements[e].first(shape_of(mesh, e).vertex_count());
  };
  Buffer<char> is_vertex = filled<char>(mesh.nodes, 0);
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    for (const Index node : vertices_of(e)) is_vertex[node] = 1;
  }
  const Buffer<Index> vertices =
      indices_where(mesh.nodes, [&](Index i) { return is_vertex[i] != 0; });
  const Buffer<Index> number = positions_in(vertices, mesh.nodes);

  std::vector<Triplet> divergence;
  std::vector<Triplet> mass;
  std::vector<Triplet> stabilisation;
  ElementValues whole;
  ElementValues linear;
  const int points = gauss_points > 0 ? gauss_points : 3;
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices nodes = mesh.elements[e];
    const Indices own = vertices_of(e);
    evaluate_element(mesh, e, points, whole);
    linear.evaluate(shape_of(mesh, e), points, own, [&](Index i) { return position(mesh, i); });
    const auto integral = [&](const auto& integrand) {
      double sum = 0;
      for (int q = 0; q < whole.points(); ++q) sum += whole.weight(q) * integrand(q);
      return sum;
    };
    const double side = std::pow(integral([](int) { return 1; }) / shape_of(mesh, e).regular_size,
                                 1.0 / mesh.dimension);
    for (int i = 0; i < count_of(own); ++i) {
      for (int k = 0; k < count_of(nodes) * mesh.dimension; ++k) {
        const int j = k / mesh.dimension;
        const int axis = k % mesh.dimension;
        divergence.push_back(
            {number[own[i]], nodes[j] * mesh.dimension + axis,
             integral([&](int q) { return -linear.values(q)[i] * whole.gradients(q)[j][axis]; })});
      }
      for (int j = 0; j < count_of(own); ++j) {
        mass.push_back({number[own[i]], number[own[j]], integral([&](int q) {
                          return linear.values(q)[i] * linear.values(q)[j];
                        })});
        stabilisation.push_back({number[own[i]], number[own[j]],
                                 side * side / 12 * integral([&](int q) {
                                   return dot(linear.gradients(q)[i], linear.gradients(q)[j]);
                                 })});
      }
    }
  }
  const Index count = count_of(vertices);
  return {csr_from_triplets(count, mesh.nodes * mesh.dimension, divergence),
          csr_from_triplets(count, count, mass), csr_from_triplets(count, count, stabilisation)};
}

}  // namespace acmg::fem
