#include <numbers>

#include "core/error.hpp"
#include "linalg/product.hpp"
#include "tools/fem/elasticity.hpp"
#include "tools/fem/grid.hpp"
#include "tools/fem/thin_walls.hpp"
#include "tools/gallery/contact.hpp"
#include "tools/gallery/problems.hpp"
#include "tools/gallery/saddle_system.hpp"
#include "tools/gallery/scalar_problem.hpp"

namespace acmg::gallery {
namespace {

using fem::Shape;

/// So many cells along each axis, with these sides.
Mesh brick_grid(const Request& request, std::array<Index, 3> cells, Point sides) {
  Mesh mesh = fem::box_grid(request.shape.value_or(Shape::hexahedron), cells);
  if (mesh.dimension < 3) fail(Fault::argument, "this problem needs volume elements");
  fem::move_nodes(mesh, [&](const Point& p) {
    return Point{cells[0] * sides.x * p.x, cells[1] * sides.y * p.y, cells[2] * sides.z * p.z};
  });
  return mesh;
}

template <Index Layers>
Mesh layers(const Request& request) {
  return brick_grid(request, {request.size, request.size, Layers},
                    {1, 1, 1 / positive_parameter(request)});
}

Mesh long_cells(const Request& request) {
  const Index across = (request.size + 3) / 4;
  return brick_grid(request, {request.size, across, across}, {positive_parameter(request), 1, 1});
}

/// Under its weight, and clamped at both ends.
fem::LinearSystem clamped_body(const Mesh& mesh, const Request& request) {
  if (mesh.dimension < 3) fail(Fault::mesh, "this problem needs a volume mesh");
  const auto ends = [left = end_of(mesh, -1), right = end_of(mesh, 1)](const Point& p) {
    return left(p) || right(p);
  };
  return fem::assemble_elasticity(mesh,
                                  {.force =
                                       [](const Point&) {
                                         return Point{0, 0, -1};
                                       },
                                   .gauss_points = request.gauss_points},
                                  {.fixed = ends, .columns = request.columns});
}

System bridge(Mesh mesh, const Request& request) {
  fem::LinearSystem system = clamped_body(mesh, request);
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh)};
}

/// Two unit cubes that meet at x = 1, the second with finer cells.
Mesh two_cubes(const Request& request) {
  const Index fine = request.size + (request.size + 3) / 4;
  const auto cube = [&](Index n) { return brick_grid(request, {n, n, n}, Point{1, 1, 1} / n); };
  Mesh mesh = cube(request.size);
  const Mesh second = cube(fine);
  for (Index e = 0; e < second.elements.size(); ++e) {
    for (const Index node : second.elements[e]) mesh.elements.items.push_back(mesh.nodes + node);
    mesh.elements.start.push_back(count_of(mesh.elements.items));
  }
  for (Index node = 0; node < second.nodes; ++node)
    fem::add_node(mesh, fem::position(second, node) + Point{1, 0, 0});
  return mesh;
}

template <int Directions>
System joined_bodies(Mesh mesh, const Request& request) {
  fem::LinearSystem system = clamped_body(mesh, request);
  const Gaps gaps = gaps_between(mesh, Directions);
  Csr penalty = multiply(transpose(gaps.matrix), gaps.matrix);
  sort_rows(penalty);
  system.matrix = add(1, system.matrix, positive_parameter(request) * gaps.cell_side, penalty);
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh)};
}

System bodies_with_multipliers(Mesh mesh, const Request& request) {
  const fem::LinearSystem bodies = clamped_body(mesh, request);
  const Csr gaps = gaps_between(mesh, 3).matrix;
  return saddle_system(std::move(mesh), bodies, gaps, {}, filled(gaps.rows, 0.0));
}

/// Holds the unknowns of which is_held(position, component) says so.
template <class IsHeld>
System supported(fem::LinearSystem system, Mesh mesh, const Request& request,
                 const IsHeld& is_held) {
  const Index rows = system.matrix.rows;
  const auto held = tabulate<char>(rows, [&](Index i) {
    return is_held(fem::position(mesh, i / fem::shell_unknowns), i % fem::shell_unknowns);
  });
  fem::constrain(system, held, filled(rows, 0.0), request.columns);
  return {std::move(system.matrix), std::move(system.rhs), std::move(mesh)};
}

/// 80 degrees of a cylinder of radius 25 and length 50, along x.
Mesh barrel(const Request& request) {
  const Mesh square = fem::unit_grid(request.shape.value_or(Shape::quadrilateral), request.size);
  Mesh mesh{square.dimension, square.nodes, square.elements, Table::zeros(square.nodes, 3)};
  for (Index node = 0; node < mesh.nodes; ++node) {
    const Point p = fem::position(square, node);
    const double angle = (p.y - 0.5) * 4 / 9 * std::numbers::pi;
    fem::set_position(mesh, node, {50 * p.x, 25 * std::sin(angle), 25 * std::cos(angle)});
  }
  return mesh;
}

System roof(Mesh mesh, const Request& request) {
  fem::LinearSystem system =
      fem::assemble_shell(mesh, {4.32e8, 0, positive_parameter(request), {0, 0, -90}});
  const Bounds bounds = bounds_of(mesh);
  const Point anchor = fem::position(mesh, mesh.elements[0][0]);
  return supported(std::move(system), std::move(mesh), request, [&](const Point& p, int c) {
    const double to_end = std::min(p.x - bounds.lower.x, bounds.upper.x - p.x);
    return c == 0 ? p == anchor : c <= 3 && to_end <= 1e-9 * bounds.extent();
  });
}

/// The edges of a grid of unit cubes, each cut in four.
Mesh lattice(const Request& request) {
  constexpr int pieces = 4;
  Mesh mesh = brick_grid({}, {request.size, request.size, request.size}, {1, 1, 1});
  mesh.dimension = 1;
  mesh.elements = {};
  for (Index joint = 0, joints = mesh.nodes; joint < joints; ++joint) {
    const Point from = fem::position(mesh, joint);
    for (Index axis = 0, stride = 1; axis < 3; ++axis, stride *= request.size + 1) {
      Index last = joint;
      for (int k = 1; k <= pieces && from[axis] < request.size - 0.5; ++k) {
        const Index next = k == pieces
                               ? joint + stride
                               : fem::add_node(mesh, from + 1.0 * k / pieces * unit_axes[axis]);
        mesh.elements.push_back(std::array{std::exchange(last, next), next});
      }
    }
  }
  return mesh;
}

System frame(Mesh mesh, const Request& request) {
  fem::LinearSystem system =
      fem::assemble_frame(mesh, {1, 0.3, positive_parameter(request), {0.1, 0.2, -1}});
  const Bounds bounds = bounds_of(mesh);
  return supported(std::move(system), std::move(mesh), request,
                   [&](const Point& p, int) { return bounds.relative(p).z <= 1e-9; });
}

}  // namespace

std::vector<Entry> structure_problems() {
  const Parameter penalty{"the penalty, over the modulus times a cell's side", 1e4};
  return {
      {"panel",
       "a thin plate of solid elements, four through its thickness",
       Shape::hexahedron,
       layers<4>,
       bridge,
       {"the cells' aspect ratio", 20}},
      {"sheet",
       "sheet metal that is one second-order element thick",
       Shape::tetrahedron,
       layers<1>,
       bridge,
       {"the cells' aspect ratio", 3},
       2},
      {"beam",
       "a beam of long solid elements",
       Shape::hexahedron,
       long_cells,
       bridge,
       {"the cells' aspect ratio", 20}},
      {"roof",
       "the cylindrical shell of Scordelis and Lo",
       Shape::quadrilateral,
       barrel,
       roof,
       {"the thickness", 0.25}},
      {"frame",
       "a building frame of beam elements",
       Shape::hexahedron,
       lattice,
       frame,
       {"the side of a beam's section, over its length", 0.05}},
      {"tie", "two bodies with unlike meshes, tied by a penalty", Shape::hexahedron, two_cubes,
       joined_bodies<3>, penalty},
      {"contact", "the same in contact, free to slide", Shape::hexahedron, two_cubes,
       joined_bodies<1>, penalty},
      {"multipliers", "the same tied by Lagrange multipliers", Shape::hexahedron, two_cubes,
       bodies_with_multipliers},
  };
}

}  // namespace acmg::gallery
