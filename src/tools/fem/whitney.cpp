#include "tools/fem/whitney.hpp"

#include "core/error.hpp"
#include "linalg/triplets.hpp"

namespace acmg::fem {
namespace {

using Corners = std::array<Index, 3>;  ///< rising, and then `none`

void check_simplices(const Mesh& mesh) {
  check_mesh(mesh);
  const auto nodes = static_cast<std::size_t>(mesh.dimension) + 1;
  if (mesh.dimension < 2 || mesh.elements.items.size() != nodes * mesh.elements.size())
    fail(Fault::mesh, "this problem needs first-order triangles or tetrahedra");
}

/// `local` lists the vertices of each face of an element.
Faces number_faces(const Mesh& mesh, const std::vector<std::vector<int>>& local) {
  const auto corners_of = [&](Index k) {
    Corners corners{none, none, none};
    const std::vector<int>& own = local[k % local.size()];
    std::ranges::transform(own, corners.begin(),
                           [&](int v) { return mesh.elements[k / count_of(local)][v]; });
    std::ranges::sort(corners, {},
                      [](Index node) { return static_cast<unsigned>(node); });  // `none` last
    return corners;
  };
  const Index count = checked_count(std::int64_t{mesh.elements.size()} * count_of(local), "faces");
  Buffer<Corners> all = tabulate<Corners>(count, corners_of);
  std::ranges::sort(all);
  all.erase(std::unique(all.begin(), all.end()), all.end());
  Faces faces;
  for (const Corners& corners : all)
    faces.vertices.push_back(Indices(corners).first(local.front().size()));
  faces.of_element = {
      tabulate<Index>(mesh.elements.size() + 1, [&](Index e) { return e * count_of(local); }),
      tabulate<Index>(count, [&](Index k) {
        return static_cast<Index>(std::ranges::lower_bound(all, corners_of(k)) - all.begin());
      })};
  return faces;
}

/// Two points along each axis integrate the products of linear functions.
constexpr int gauss_points = 2;

}  // namespace

Faces edges_of(const Mesh& mesh) {
  check_simplices(mesh);
  std::vector<std::vector<int>> local;
  for (int first = 0; first <= mesh.dimension; ++first) {
    for (int second = first + 1; second <= mesh.dimension; ++second)
      local.push_back({first, second});
  }
  return number_faces(mesh, local);
}

Faces facets_of(const Mesh& mesh) {
  check_simplices(mesh);
  std::vector<std::vector<int>> local(mesh.dimension + 1);
  for (int opposite = 0; opposite <= mesh.dimension; ++opposite) {
    for (int v = 0; v <= mesh.dimension; ++v) {
      if (v != opposite) local[opposite].push_back(v);
    }
  }
  return number_faces(mesh, local);
}

Csr discrete_gradient(const Mesh& mesh, const Faces& edges) {
  return collect_rows(edges.vertices.size(), mesh.nodes, [&](Index edge, const auto& visit) {
    visit(edges.vertices[edge][0], -1);
    visit(edges.vertices[edge][1], 1);
  });
}

Buffer<char> boundary_edges(const Mesh& mesh, const Faces& edges) {
  const Lists facets = boundary_facets(mesh);
  const Lists facets_at = invert(facets, mesh.nodes);
  return tabulate<char>(edges.vertices.size(), [&](Index edge) {
    const Indices ends = edges.vertices[edge];
    return std::ranges::any_of(facets_at[ends[0]], [&](Index facet) {
      return std::ranges::count(facets[facet], ends[1]) > 0;
    });
  });
}

LinearSystem assemble_curl(const Mesh& mesh, const Faces& edges, const CurlEquation& equation) {
  PerThread<ElementValues> workspaces;
  const auto integrate = [&](Index e, Vector matrix, Vector load) {
    ElementValues& element = workspaces.local();
    evaluate_element(mesh, e, gauss_points, element);
    const Indices nodes = mesh.elements[e];
    const Point middle = centre(mesh, nodes);
    const double conductivity = equation.conductivity ? equation.conductivity(middle) : 0;
    const Point current = equation.current ? equation.current(middle) : Point{};
    const Point magnetisation = equation.magnetisation ? equation.magnetisation(middle) : Point{};
    for (int q = 0; q < element.points(); ++q) {
      std::array<Point, 6> values;
      std::array<Point, 6> curls;
      for (int k = 0; k < count_of(load); ++k) {
        const Indices ends = edges.vertices[edges.of_element[e][k]];
        const auto from = std::ranges::find(nodes, ends[0]) - nodes.begin();
        const auto to = std::ranges::find(nodes, ends[1]) - nodes.begin();
        const auto slope = element.gradients(q);
        values[k] = element.values(q)[from] * slope[to] - element.values(q)[to] * slope[from];
        curls[k] = 2 * cross(slope[from], slope[to]);
      }
      for (int k = 0, size = count_of(load); k < size; ++k) {
        load[k] += element.weight(q) * (dot(current, values[k]) + dot(magnetisation, curls[k]));
        for (int l = 0; l < size; ++l) {
          matrix[k * size + l] +=
              element.weight(q) * (equation.reluctivity * dot(curls[k], curls[l]) +
                                   conductivity * dot(values[k], values[l]));
        }
      }
    }
  };
  return assemble(edges.of_element, edges.vertices.size(), 1, integrate);
}

MixedFlow assemble_mixed_flow(const Mesh& mesh, const Faces& facets,
                              const ScalarField& permeability) {
  const Index count = facets.vertices.size();
  const Lists elements_at = invert(facets.of_element, count);
  const auto outward = [&](Index e, Index facet) {
    return elements_at[facet][0] == e ? 1.0 : -1.0;
  };
  PerThread<ElementValues> workspaces;
  const auto integrate = [&](Index e, Vector matrix, Vector load) {
    ElementValues& element = workspaces.local();
    evaluate_element(mesh, e, gauss_points, element);
    double volume = 0;
    for (int q = 0; q < element.points(); ++q) volume += element.weight(q);
    const double resistance = 1 / permeability(centre(mesh, mesh.elements[e]));
    for (int q = 0, size = count_of(load); q < element.points(); ++q) {
      const auto flux = [&](int k) {
        return outward(e, facets.of_element[e][k]) / (mesh.dimension * volume) *
               (element.point(q) - element.node(k));
      };
      for (int k = 0; k < size * size; ++k)
        matrix[k] += element.weight(q) * resistance * dot(flux(k / size), flux(k % size));
    }
  };
  MixedFlow flow{assemble(facets.of_element, count, 1, integrate),
                 collect_rows(mesh.elements.size(), count, [&](Index e, const auto& visit) {
                   for (const Index facet : facets.of_element[e]) visit(facet, outward(e, facet));
                 })};
  sort_rows(flow.divergence);
  return flow;
}

}  // namespace acmg::fem
