#include "tools/gallery/contact.hpp"

#include <optional>

#include "core/error.hpp"
#include "tools/fem/boundary.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

using Triangle = std::array<Index, 3>;

/// Nothing for a point outside it. The triangle lies across x.
std::optional<std::array<double, 3>> barycentric(const Mesh& mesh, const Triangle& corners,
                                                 const Point& p) {
  std::array<double, 3> weights{};
  for (int k = 0; k < 3; ++k) {
    weights[k] = cross(fem::position(mesh, corners[(k + 1) % 3]) - p,
                       fem::position(mesh, corners[(k + 2) % 3]) - p)
                     .x;
  }
  const double whole = weights[0] + weights[1] + weights[2];
  for (double& weight : weights) weight /= whole;
  return std::ranges::min(weights) > -1e-9 ? std::optional(weights) : std::nullopt;
}

}  // namespace

Gaps gaps_between(const Mesh& mesh, int directions) {
  const Bounds bounds = bounds_of(mesh);
  const double middle = (bounds.lower.x + bounds.upper.x) / 2;
  const auto is_between = [&](Index node) {
    return std::abs(fem::position(mesh, node).x - middle) < 1e-9 * bounds.extent();
  };
  Buffer<char> is_second = filled<char>(mesh.nodes, 0);
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    for (const Index node : mesh.elements[e])
      is_second[node] = static_cast<char>(fem::centre(mesh, mesh.elements[e]).x > middle);
  }
  std::vector<Triangle> face;
  const Lists facets = fem::boundary_facets(mesh);
  for (Index f = 0; f < facets.size(); ++f) {
    const Indices nodes = facets[f];
    if (nodes.size() > 4 || is_second[nodes[0]] != 0 || !std::ranges::all_of(nodes, is_between))
      continue;
    for (std::size_t k = 2; k < nodes.size(); ++k)
      face.push_back({nodes[0], nodes[k - 1], nodes[k]});
  }
  if (face.empty())
    fail(Fault::mesh,
         "this problem needs two bodies of first-order elements that meet halfway along x");

  const double side = std::sqrt(2 * bounds.side(1) * bounds.side(2) / count_of(face));
  std::vector<Triplet> entries;
  Index rows = 0;
  for (const Index node :
       indices_where(mesh.nodes, [&](Index i) { return is_second[i] != 0 && is_between(i); })) {
    for (const Triangle& corners : face) {
      const auto weights = barycentric(mesh, corners, fem::position(mesh, node));
      if (!weights) continue;
      const std::array nodes{node, corners[0], corners[1], corners[2]};
      const std::array gap{1.0, -(*weights)[0], -(*weights)[1], -(*weights)[2]};
      for (int c = 0; c < directions; ++c, ++rows) {
        for (int k = 0; k < 4; ++k) entries.push_back({rows, 3 * nodes[k] + c, gap[k]});
      }
      break;
    }
  }
  return {csr_from_triplets(rows, 3 * mesh.nodes, entries), side};
}

}  // namespace acmg::gallery
