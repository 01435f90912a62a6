#include "core/error.hpp"
#include "core/noise.hpp"
#include "linalg/product.hpp"
#include "linalg/triplets.hpp"
#include "tools/fem/grid.hpp"
#include "tools/gallery/domains.hpp"
#include "tools/gallery/problems.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

fem::LinearSystem free_poisson(const Mesh& mesh, const Request& request) {
  return fem::assemble_scalar(
      mesh, {.source = unit_source, .load = request.load, .gauss_points = request.gauss_points});
}

System held_on_the_left(fem::LinearSystem system, Mesh mesh, const Request& request) {
  hold_at_zero(system, mesh, end_of(mesh, -1), request);
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh)};
}

Index count_parameter(const Request& request, Index most) {
  const double value = positive_parameter(request);
  if (value > most || value != std::floor(value))
    fail(Fault::argument, "the parameter is {}; it must be a whole number up to {}", value, most);
  return static_cast<Index>(value);
}

Mesh flat_box(const Request& request) {
  Mesh mesh = unit_box(request);
  fem::move_nodes(mesh, [last = mesh.dimension - 1, aspect = positive_parameter(request)](auto& p) {
    return Point{p.x, last == 1 ? p.y / aspect : p.y, last == 2 ? p.z / aspect : p.z};
  });
  return mesh;
}

System flat(Mesh mesh, const Request& request) {
  fem::LinearSystem system = free_poisson(mesh, request);
  return held_on_the_left(std::move(system), std::move(mesh), request);
}

/// The matrix that gives each node which `is_wanted`, and lies midway between two earlier nodes of
/// an element, the mean of the first such pair.
Csr midpoint_means(const Mesh& mesh, const fem::Region& is_wanted) {
  const auto at = [&](Index node) { return point_of(mesh.coordinates, node); };
  std::vector<Triplet> means;
  Buffer<char> is_done(mesh.nodes, 0);
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    const Indices nodes = mesh.elements[e];
    for (Index m = 2; m < count_of(nodes); ++m) {
      for (Index pair = 0; pair < m * m && is_done[nodes[m]] == 0; ++pair) {
        const Index first = nodes[pair / m];
        const Index second = nodes[pair % m];
        const Point edge = at(second) - at(first);
        const Point off = at(first) + 0.5 * edge - at(nodes[m]);
        if (!(dot(off, off) < 1e-12 * dot(edge, edge)) || !is_wanted(at(nodes[m]))) continue;
        means.insert(means.end(), {{nodes[m], first, 0.5}, {nodes[m], second, 0.5}});
        is_done[nodes[m]] = 1;
      }
    }
  }
  return csr_from_triplets(mesh.nodes, mesh.nodes, means);
}

/// 1 on the diagonal where `means` has a row, or where it has none.
Csr selection(const Csr& means, bool of_midpoints) {
  return collect_rows(means.rows, means.rows, [&](Index i, const auto& visit) {
    if (means.columns_of(i).empty() != of_midpoints) visit(i, 1);
  });
}

/// T^T A T and T^T b
fem::LinearSystem in_basis(const Csr& t, const fem::LinearSystem& system) {
  const Csr transposed = transpose(t);
  fem::LinearSystem made{multiply(transposed, multiply(system.matrix, t)), system.rhs};
  multiply(transposed, system.rhs, made.rhs);
  sort_rows(made.matrix);
  return made;
}

System hierarchical(Mesh mesh, const Request& request) {
  const Csr means = midpoint_means(mesh, fem::everywhere);
  const Csr identity = add(1, selection(means, true), 1, selection(means, false));
  fem::LinearSystem system = in_basis(add(1, identity, 1, means), free_poisson(mesh, request));
  return held_on_the_left(std::move(system), std::move(mesh), request);
}

System hanging(Mesh mesh, const Request& request) {
  const double size = positive_parameter(request);
  const Bounds bounds = bounds_of(mesh);
  const Csr means =
      midpoint_means(mesh, [&](const Point& p) { return bounds.relative(p).x > 0.7; });
  fem::LinearSystem system =
      in_basis(add(1, selection(means, false), 1, means), free_poisson(mesh, request));
  system.matrix = add(1, system.matrix, size, add(1, selection(means, true), -1, means));
  return held_on_the_left(std::move(system), std::move(mesh), request);
}

System cuts(Mesh mesh, const Request& request) {
  const Index count = count_parameter(request, 1000);
  const Bounds bounds = bounds_of(mesh);
  fem::LinearSystem system = free_poisson(mesh, request);
  std::vector<Triplet> entries;
  for (Index cut = 0; cut < count; ++cut) {
    const Buffer<double> above = fem::nodal_values(mesh, [&](const Point& p) {
      return bounds.relative(p).y > (cut + 0.6) / (count + 0.3) * bounds.relative(bounds.upper).y;
    });
    Mesh crossed{mesh.dimension, mesh.nodes, {}, mesh.coordinates};
    for (Index e = 0; e < mesh.elements.size(); ++e) {
      const Indices nodes = mesh.elements[e];
      if (std::ranges::any_of(nodes, [&](Index node) { return above[node] != above[nodes[0]]; }) &&
          bounds.relative(fem::centre(mesh, nodes)).x > 0.3)
        crossed.elements.push_back(nodes);
    }
    Buffer<double> column(mesh.nodes, 0.0);
    if (crossed.elements.size() > 0) multiply(free_poisson(crossed, request).matrix, above, column);
    const Index row = mesh.nodes + cut;
    for (const Index i : indices_where(mesh.nodes, [&](Index j) { return column[j] != 0; })) {
      entries.insert(entries.end(),
                     {{i, row, column[i]}, {row, i, column[i]}, {row, row, above[i] * column[i]}});
    }
    if (crossed.elements.size() == 0) entries.push_back({row, row, 1});
    system.rhs.push_back(noise(cut));
  }
  const Index rows = mesh.nodes + count;
  system.matrix.start.resize(rows + 1, system.matrix.entries());
  system.matrix.rows = system.matrix.columns = rows;
  system.matrix = add(1, system.matrix, 1, csr_from_triplets(rows, rows, entries));
  System made = held_on_the_left(std::move(system), std::move(mesh), request);
  made.unknowns.rows = all_indices(made.mesh.nodes);
  return made;
}

/// Ties each node to one of `ends` nodes, at random, by `share` of its diagonal.
System with_links(Mesh mesh, const Request& request, Index ends, double share) {
  fem::LinearSystem system = free_poisson(mesh, request);
  const Buffer<double> own = diagonal(system.matrix);
  std::vector<Triplet> links;
  for (Index i = 0; i < mesh.nodes; ++i) {
    const auto j = static_cast<Index>(scrambled(i) % ends * mesh.nodes / ends);
    const double weight = share * own[i];
    links.insert(links.end(), {{i, i, weight}, {j, j, weight}, {i, j, -weight}, {j, i, -weight}});
  }
  system.matrix = add(1, system.matrix, 1, csr_from_triplets(mesh.nodes, mesh.nodes, links));
  return held_on_the_left(std::move(system), std::move(mesh), request);
}

System links(Mesh mesh, const Request& request) {
  const Index ends = mesh.nodes;
  return with_links(std::move(mesh), request, ends, positive_parameter(request));
}

System hubs(Mesh mesh, const Request& request) {
  const Index ends = mesh.nodes / count_parameter(request, 1000000) + 1;
  return with_links(std::move(mesh), request, ends, 0.002);
}

}  // namespace

std::vector<Entry> awkward_problems() {
  using enum CellShape;
  return {
      {"flat",
       "Poisson's equation on flat cells",
       hexahedron,
       flat_box,
       flat,
       {"the aspect ratio", 100}},
      {"hierarchical",
       "Poisson's equation in a hierarchical quadratic basis",
       triangle,
       unit_box,
       hierarchical,
       {},
       2},
      {"hanging",
       "Poisson's equation with constraint rows for hanging nodes",
       triangle,
       unit_box,
       hanging,
       {"the size of those rows", 1e4},
       2},
      {"cuts",
       "Poisson's equation with an added unknown for the jump across each cut",
       triangle,
       unit_box,
       cuts,
       {"the number of cuts", 20}},
      {"links",
       "a mesh with a random link from each node: an expander",
       triangle,
       unit_box,
       links,
       {"a link's share of the diagonal", 0.25}},
      {"hubs",
       "a mesh whose nodes are weakly tied to hubs",
       triangle,
       unit_box,
       hubs,
       {"the nodes for each hub", 300}},
  };
}

}  // namespace acmg::gallery
