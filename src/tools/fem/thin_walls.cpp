#include "tools/fem/thin_walls.hpp"

#include <numbers>

#include "core/error.hpp"

namespace acmg::fem {
namespace {

constexpr double shear_correction = 5.0 / 6;

/// A strain, as a linear form in the unknowns of an element.
struct Strain {
  std::array<double, 4 * shell_unknowns> of{};

  void add(int node, const Point& by_displacement, const Point& by_rotation) {
    for (int axis = 0; axis < 3; ++axis) {
      of[node * shell_unknowns + axis] += by_displacement[axis];
      of[node * shell_unknowns + 3 + axis] += by_rotation[axis];
    }
  }
  void add(double factor, const Strain& other) {
    for (std::size_t k = 0; k < of.size(); ++k) of[k] += factor * other.of[k];
  }

  /// Adds stiffness times its square to an element's matrix.
  void add_energy(double stiffness, int nodes, Vector matrix) const {
    for (int i = 0, size = nodes * shell_unknowns; i < size; ++i) {
      for (int j = 0; j < size && of[i] != 0; ++j)
        matrix[i * size + j] += stiffness * (of[i] * of[j]);
    }
  }
};

void require_elements(const Mesh& mesh, int dimension, Index nodes, const char* message) {
  check_mesh(mesh);
  if (mesh.dimension != dimension || count_of(mesh.elements.items) != nodes * mesh.elements.size())
    fail(Fault::mesh, "{}", message);
}

class Facet {
 public:
  Facet(const Mesh& mesh, Indices nodes) {
    for (int k = 0; k < 4; ++k) x_[k] = position(mesh, nodes[k]);
    normal_ = unit(cross(x_[2] - x_[0], x_[3] - x_[1]));
    first_ = unit(x_[2] - x_[0]);
    second_ = cross(normal_, first_);
  }

  void add_point(double xi, double eta, const ThinWall& wall, Vector matrix, Vector load) const {
    const Point along_xi = tangent(0, eta);
    const Point along_eta = tangent(1, xi);
    const double area = dot(cross(along_xi, along_eta), normal_);
    const Point of_xi = cross(along_eta, normal_) / area;
    const Point of_eta = cross(normal_, along_xi) / area;
    std::array<Strain, 3> membrane;
    std::array<Strain, 3> bending;
    Strain drilling;
    for (int k = 0; k < 4; ++k) {
      const Point gradient = slope(k, 0, eta) * of_xi + slope(k, 1, xi) * of_eta;
      const double d1 = dot(gradient, first_);
      const double d2 = dot(gradient, second_);
      // The dilatation, and the two shears in the plane.
      const std::array in_plane{d1 * first_ + d2 * second_, d1 * first_ - d2 * second_,
                                d2 * first_ + d1 * second_};
      for (int s = 0; s < 3; ++s) {
        membrane[s].add(k, in_plane[s], {});
        bending[s].add(k, {}, cross(normal_, in_plane[s]));
      }
      drilling.add(k, (d2 * first_ - d1 * second_) / 2, shape(k, xi, eta) * normal_);
      for (int axis = 0; axis < 3; ++axis)
        load[k * shell_unknowns + axis] += area * shape(k, xi, eta) * wall.load[axis];
    }
    const double t = wall.thickness;
    const double shear = area * t * wall.young / (2 + 2 * wall.poisson);
    for (int s = 0; s < 3; ++s) {
      const double modulus = s == 0 ? shear * (1 + wall.poisson) / (1 - wall.poisson) : shear;
      membrane[s].add_energy(modulus, 4, matrix);
      bending[s].add_energy(modulus * t * t / 12, 4, matrix);
    }
    constexpr double drilling_share = 1e-3;
    drilling.add_energy(drilling_share * shear, 4, matrix);
    for (const Point& axis : {first_, second_}) {
      Strain transverse;
      for (const double side : {-1.0, 1.0}) {
        transverse.add(dot(of_xi, axis) * (1 + side * eta) / 2, edge_shear(0, side));
        transverse.add(dot(of_eta, axis) * (1 + side * xi) / 2, edge_shear(1, side));
      }
      transverse.add_energy(shear_correction * shear, 4, matrix);
    }
  }

 private:
  static constexpr double corner[4][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};

  static double shape(int k, double xi, double eta) {
    return (1 + corner[k][0] * xi) * (1 + corner[k][1] * eta) / 4;
  }
  /// Along one reference axis, at a place on the other.
  static double slope(int k, int axis, double other) {
    return corner[k][axis] * (1 + corner[k][1 - axis] * other) / 4;
  }
  [[nodiscard]] Point tangent(int axis, double other) const {
    Point sum;
    for (int k = 0; k < 4; ++k) sum += slope(k, axis, other) * x_[k];
    return sum;
  }

  /// At the middle of an edge, and along it. Taking it only there keeps a thin shell from locking.
  [[nodiscard]] Strain edge_shear(int axis, double side) const {
    Strain strain;
    for (int k = 0; k < 4; ++k) {
      strain.add(k, slope(k, axis, side) * normal_,
                 std::abs(slope(k, axis, side)) * cross(normal_, tangent(axis, side)));
    }
    return strain;
  }

  std::array<Point, 4> x_;
  Point normal_;
  Point first_;
  Point second_;
};

}  // namespace

LinearSystem assemble_shell(const Mesh& mesh, const ThinWall& wall) {
  require_elements(mesh, 2, 4, "a shell needs a surface mesh of four-node quadrilaterals");
  return assemble(mesh.elements, mesh.nodes, shell_unknowns,
                  [&](Index e, Vector matrix, Vector load) {
                    const Facet facet(mesh, mesh.elements[e]);
                    constexpr double gauss = std::numbers::inv_sqrt3;
                    for (const double xi : {-gauss, gauss}) {
                      for (const double eta : {-gauss, gauss})
                        facet.add_point(xi, eta, wall, matrix, load);
                    }
                  });
}

LinearSystem assemble_frame(const Mesh& mesh, const ThinWall& wall) {
  require_elements(mesh, 1, 2, "a frame needs a mesh of two-node lines");
  const double area = wall.thickness * wall.thickness;
  const double bending = wall.young * area * area / 12;
  const double shear = wall.young / (2 + 2 * wall.poisson);
  constexpr double square_torsion = 0.1406;
  return assemble(
      mesh.elements, mesh.nodes, shell_unknowns, [&](Index e, Vector matrix, Vector load) {
        const Point span =
            position(mesh, mesh.elements[e][1]) - position(mesh, mesh.elements[e][0]);
        const double length = norm(span);
        const Point along = span / length;
        const Point first = unit(cross(along, unit_axes[std::abs(along.x) < 0.5 ? 0 : 1]));
        // The flexibility of bending between the nodes makes the element exact for end loads.
        const double across =
            1 / (1 / (shear_correction * shear * area) + length * length / (12 * bending));
        for (const Point& axis : {along, first, cross(along, first)}) {
          Strain force;
          Strain moment;
          for (int k = 0; k < 2; ++k) {
            force.add(k, (2 * k - 1) / length * axis, cross(axis, along) / 2);
            moment.add(k, {}, (2 * k - 1) / length * axis);
          }
          const bool is_axial = axis == along;
          force.add_energy(length * (is_axial ? wall.young * area : across), 2, matrix);
          moment.add_energy(length * (is_axial ? square_torsion * shear * area * area : bending), 2,
                            matrix);
        }
        for (int k = 0; k < 6; ++k)
          load[k / 3 * shell_unknowns + k % 3] = length / 2 * wall.load[k % 3];
      });
}

}  // namespace acmg::fem
