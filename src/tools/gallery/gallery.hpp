// Named test problems, each on a mesh of its own or on the caller's.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "tools/fem/scalar_equation.hpp"
#include "tools/fem/shape.hpp"

namespace acmg::gallery {

struct Request {
  Index size = 0;                     ///< cells a side of the problem's own mesh; 0 for a small one
  std::optional<fem::Shape> shape{};  ///< of its elements, if not the problem's usual one
  int order = 0;  ///< 2 raises a first-order mesh to second order; 0 for the problem's usual order
  std::optional<double> parameter{};  ///< see Entry::parameter
  fem::Columns columns = fem::Columns::kept;
  fem::Load load = fem::Load::consistent;
  int gauss_points = 0;  ///< along each axis; 0 for an accurate rule
};

struct System {
  Csr matrix;
  Buffer<double> rhs;
  Mesh mesh;
  Buffer<double> exact{};            ///< for each row; empty where the solution is not known
  Buffer<double> source{};           ///< f at each node of a scalar problem
  UnknownMap unknowns{};             ///< empty where each node's unknowns are interleaved
  Table near_nullspace{};            ///< [rows][vectors]; empty where the coordinates give it
  std::vector<Csr> prolongations{};  ///< of a geometric hierarchy, finest first; may be empty
  Buffer<Index> fields{};   ///< of a saddle point: 1 for each constraint row, 0 for the others
  Csr schur{};              ///< the pressure's mass matrix over the viscosity, or no rows
  Csr gradient{};           ///< of edge elements, whose vertices are the mesh's nodes; or no rows
  bool is_complex = false;  ///< whether the matrix is a real form, and the vectors interleaved

  [[nodiscard]] Index rows() const { return matrix.rows / (is_complex ? 2 : 1); }
};

/// The one number that a problem lets the caller change.
struct Parameter {
  const char* meaning = nullptr;  ///< null where there is none
  double usual = 0;
};

/// Both functions get a request with the size, shape, order and parameter filled in.
struct Entry {
  const char* name;
  const char* summary;
  fem::Shape shape;
  std::function<Mesh(const Request&)> own_mesh;
  std::function<System(Mesh, const Request&)> assemble;
  Parameter parameter{};
  int order = 1;
};

std::span<const Entry> entries();

/// Refuses an unknown name, and lists the known ones.
const Entry& find_entry(std::string_view name);

/// The problem's own mesh, of first order.
Mesh make_mesh(std::string_view name, const Request& request = {});

/// The problem on its own mesh.
System make_system(std::string_view name, const Request& request = {});

/// The problem on a mesh with coordinates, its elements' nodes in Gmsh's order.
System make_system(std::string_view name, Mesh mesh, const Request& request = {});

/// From "lines", "triangles", "quadrilaterals", "tetrahedra", "hexahedra", "prisms" or "pyramids".
fem::Shape parse_shape(std::string_view name);

/// From "consistent", "interpolated" or "lumped".
fem::Load parse_load(std::string_view name);

}  // namespace acmg::gallery
