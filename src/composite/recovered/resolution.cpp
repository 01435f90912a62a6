#include "composite/recovered/resolution.hpp"

#include "core/parallel.hpp"
#include "linalg/vectors.hpp"

namespace acmg::composite {

Buffer<double> resolution_of(const ElementMesh& mesh, const Field& u, const Buffer<char>& known) {
  // Along an edge, the trapezoidal rule on the gradients misses the difference of the values by the
  // third derivative. Over the second, that is 1/6 at six nodes a wavelength, and 0.8 at a kink.
  constexpr double resolved = 0.3;
  constexpr double unresolved = 0.5;
  Buffer<double> third(mesh.vertices());
  Buffer<double> second(mesh.vertices());
  const auto measure = [&](Index v) {
    third[v] = second[v] = 0;
    const double share = 1.0 / count_of(mesh.neighbours[v]);
    for (const Index w : mesh.neighbours[v]) {
      if (known[v] == 0 || known[w] == 0) continue;
      const Point edge = mesh.points[w] - mesh.points[v];
      for (int c = 0; c < u.components; ++c) {
        const double near = dot(u.gradients[v * u.components + c], edge);
        const double far = dot(u.gradients[w * u.components + c], edge);
        const double rise = u.values[w * u.components + c] - u.values[v * u.components + c];
        third[v] += share * std::abs(rise - (near + far) / 2);
        second[v] += share * std::abs(far - near) / 2;
      }
    }
  };
  parallel_for(mesh.vertices(), measure, vertex_grain);
  // Where the second derivative vanishes, so do the bubbles, and the ratio would mean nothing.
  const double usual = norm(second) / std::sqrt(mesh.vertices());
  // Where the mesh is coarse throughout, two fits do differ.
  const double usual_third = 4 * norm(third) / std::sqrt(mesh.vertices());
  return tabulate<double>(mesh.vertices(), [&](Index v) {
    const double ratio = third[v] > 0 ? third[v] / (second[v] + usual + usual_third) : 0;
    return std::clamp((unresolved - ratio) / (unresolved - resolved), 0.0, 1.0);
  });
}

}  // namespace acmg::composite
