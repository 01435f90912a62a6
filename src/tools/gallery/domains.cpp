#include "tools/gallery/domains.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/refinement.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

using fem::Shape;

Shape planar_shape(const Request& request) {
  const Shape shape = request.shape.value_or(Shape::triangle);
  if (shape != Shape::triangle && shape != Shape::quadrilateral) {
    fail(Fault::argument, "this problem's domain is plane; choose triangles or quadrilaterals");
  }
  return shape;
}

Index round_up(Index size, Index multiple) {
  return size > 0
             ? checked_count((size + std::int64_t{multiple} - 1) / multiple * multiple, "cells")
             : size;
}

/// coarse(cells), refined until it has `size` cells a side; `cells` is a multiple of `multiple`.
Mesh refined_from_coarse(Index size, Index multiple, FunctionRef<Mesh(Index)> coarse) {
  constexpr Index fewest_cells = 8;
  constexpr Index most_cells = 8192;
  if (size > most_cells) {
    fail(Fault::limit, "{} cells a side are past this domain's limit of {}", size, most_cells);
  }
  size = round_up(size, multiple);
  if (size % (2 * multiple) != 0 || size / 2 < fewest_cells) return coarse(size);
  return fem::refine(refined_from_coarse(size / 2, multiple, coarse)).mesh;
}

Mesh centred_grid(Shape shape, Index cells) {
  Mesh mesh = fem::unit_grid(shape, cells);
  fem::move_nodes(mesh, [](const Point& p) { return 2 * p - Point{1, 1}; });
  return mesh;
}

/// As centred_grid, with every diagonal pointing away from the centre: bending the square's sides
/// would flatten triangles cut the other way.
Mesh radial_grid(Shape shape, Index cells) {
  Mesh mesh = centred_grid(Shape::quadrilateral, cells);
  if (shape == Shape::quadrilateral) return mesh;
  const Buffer<double> radius = fem::nodal_values(mesh, [](const Point& p) { return norm(p); });
  return fem::split_into_simplices(std::move(mesh), radius);
}

double square_radius(const Point& p) {
  return std::max(std::abs(p.x), std::abs(p.y));
}

/// Gives the elements below the negative x axis their own nodes on it, just under the axis.
void cut_slit(Mesh& mesh) {
  Buffer<Index> twin(mesh.nodes, none);
  for (Index e = 0; e < mesh.elements.size(); ++e) {
    if (fem::centre(mesh, mesh.elements[e]).y > 0) continue;
    for (Index k = mesh.elements.start[e]; k < mesh.elements.start[e + 1]; ++k) {
      Index& node = mesh.elements.items[k];
      const Point p = fem::position(mesh, node);
      if (p.y != 0 || p.x >= 0) continue;
      if (twin[node] == none) twin[node] = fem::add_node(mesh, {p.x, -0.0});
      node = twin[node];
    }
  }
}

}  // namespace

Mesh unit_box(const Request& request) {
  return fem::unit_grid(request.shape.value_or(Shape::triangle), request.size);
}

Mesh halved_box(const Request& request) {
  return unit_box({.size = round_up(request.size, 2), .shape = request.shape});
}

Mesh wall_box(const Request& request) {
  const double aspect = positive_parameter(request);
  Mesh mesh = unit_box(request);
  if (aspect <= 1 || request.size == 1) return mesh;
  // The ratio of successive heights at which `size` cells, the first 1 / (aspect size), sum to 1.
  const double cells = request.size;
  constexpr int fixed_point_steps = 200;
  double growth = aspect * cells;
  for (int step = 0; step < fixed_point_steps; ++step) {
    growth = std::pow(1 + aspect * cells * (growth - 1), 1 / cells);
  }
  const double rate = cells * std::log(growth);
  fem::move_nodes(mesh, [rate](const Point& p) {
    return Point{p.x, std::expm1(rate * p.y) / std::expm1(rate), p.z};
  });
  return mesh;
}

Mesh layer_square(const Request& request) {
  return refined_from_coarse(request.size, 1, [&](Index cells) {
    const auto graded = [](double t) { return 1 - std::pow(1 - t, 3); };
    Mesh mesh = fem::unit_grid(planar_shape(request), cells);
    fem::move_nodes(mesh, [&](const Point& p) { return Point{graded(p.x), graded(p.y)}; });
    return mesh;
  });
}

Mesh tall_rectangle(const Request& request) {
  Mesh mesh = fem::unit_grid(planar_shape(request), request.size);
  fem::move_nodes(mesh, [](const Point& p) { return Point{1 + p.x, 3 * p.y}; });
  return mesh;
}

Mesh centred_square(const Request& request) {
  return centred_grid(planar_shape(request), round_up(request.size, 2));
}

Mesh l_shape(const Request& request) {
  return fem::select_elements(centred_square(request),
                              [](const Point& p) { return p.x < 0 || p.y > 0; });
}

Mesh notched_square(const Request& request) {
  const double turns = positive_parameter(request) / 360;
  if (turns > 1) fail(Fault::argument, "the angle is {:g} degrees; the most is 360", turns * 360);
  return refined_from_coarse(request.size, 2, [&](Index cells) {
    Mesh mesh = radial_grid(planar_shape(request), cells);
    cut_slit(mesh);
    fem::move_nodes(mesh, [turns](const Point& p) {
      const double angle = turns * std::atan2(p.y, p.x);
      return norm(p) * Point{std::cos(angle), std::sin(angle)};
    });
    return mesh;
  });
}

Mesh perforated_rectangle(const Request& request) {
  return refined_from_coarse(request.size, 4, [&](Index cells) {
    Mesh mesh = fem::select_elements(radial_grid(planar_shape(request), cells),
                                     [](const Point& p) { return square_radius(p) > 0.5; });
    fem::move_nodes(mesh, [](const Point& p) {
      const Point ellipse = Point{2 * p.x, p.y} / norm(p);
      const Point rectangle = Point{3 * p.x, 2 * p.y} / square_radius(p);
      return ellipse + (2 * square_radius(p) - 1) * (rectangle - ellipse);
    });
    return mesh;
  });
}

Mesh rounded_square(const Request& request) {
  return refined_from_coarse(request.size, 2, [&](Index cells) {
    Mesh mesh = radial_grid(planar_shape(request), cells);
    fem::move_nodes(mesh,
                    [](const Point& p) { return p.x < 0 ? square_radius(p) / norm(p) * p : p; });
    return mesh;
  });
}

}  // namespace acmg::gallery
